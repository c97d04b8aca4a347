"""OPA keeps both values of a key that turns out to repeat: a lookup finds the one that is not printed."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := [{"a": 0, input: 1}, {"a": 0, input: 1}.a]
"""
INPUT = '"a"'

print("expected:", '[{"a": 1}, 1]')
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query(f"x := data.t.p with input as {INPUT}")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
