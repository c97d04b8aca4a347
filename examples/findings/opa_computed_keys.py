"""In OPA, which of two equal computed keys wins depends on how many other variables there are."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := {input.a: 0, input.b: 1} if { v0 := 0; v1 := 0; v2 := 0; v3 := 0; v4 := 0; v5 := 0; v6 := 0; v7 := 0 }
"""
INPUT = '{"a": "k", "b": "k"}'

print("expected:", '{"k": 1}')
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query(f"x := data.t.p with input as {INPUT}")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
