"""OPA drops the `not` before `print`, so that a statement and its negation both hold."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := [0 | not print()]
"""

print("expected:", "[]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
try:
    print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")))
except OpaError as error:
    print("actual:  ", error.code, error.message.splitlines()[0])
