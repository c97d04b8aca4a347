"""OPA misses a function's conflict when the result is already bound. `p := q` reports it."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
f(x) := x
f(_) := 0
q contains f(1)
p := q[1]
"""

print("expected:", "eval_conflict_error")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
