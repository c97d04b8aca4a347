"""OPA reuses the value that g(3) had inside the replacement for the g(3) outside it."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
f(x) := 0
g(x) := [f(x)]
q := [f(3), g(3)]
p := x if x := q with f as g
"""

print("expected:", "[[0], [[0]]]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
