"""OPA's `json.patch` panics when a copy moves an item that it has edited."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := json.patch([0, [0]], [
    {"op": "replace", "path": "/1/0", "value": 1}, {"op": "copy", "from": "/0", "path": "/0"},
])
"""

print("expected:", "[0, 0, [1]]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
try:
    print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")))
except OpaError as error:
    print("actual:  ", error.code, error.message.splitlines()[0])
