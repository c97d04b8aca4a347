"""OPA drops a body that is only `not true`, if the head needs evaluating."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := input if not true
"""
INPUT = "1"

print("expected:", "undefined")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query(f"x := data.t.p with input as {INPUT}")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
