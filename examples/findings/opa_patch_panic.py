"""In OPA, removing the whole document leaves a nil."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := json.patch({}, [{"op": "remove", "path": ""}])
"""

print("expected:", "undefined")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
try:
    print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")))
except OpaError as error:
    print("actual:  ", error.code, error.message.splitlines()[0])
