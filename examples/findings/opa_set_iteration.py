"""OPA iterates over a set literal as it is written, so that a set of one has two members."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := [count({0, input}), count([x | some x in {0, input}])]
"""
INPUT = "0"

print("expected:", "[1, 1]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query(f"x := data.t.p with input as {INPUT}")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
