"""OPA refuses to replace a function for `every`, though it does so for any other statement."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
f(_) := 0
p if every x in [1] { x } with f as 0
"""

print("expected:", "true")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
