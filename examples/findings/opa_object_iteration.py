"""In OPA, an object literal is iterated with its computed keys last."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
k := "a"
p := [x | some x, _ in {k: 0, "b": 0}]
"""

print("expected:", '["a", "b"]')
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
