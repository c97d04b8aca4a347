"""OPA misses a conflict in an object comprehension that it indexes. With `u == 1` it reports it."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := v if { x := 1; v := {u: y | some y, u in [1, 1]; u == x} }
"""

print("expected:", "eval_conflict_error")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
