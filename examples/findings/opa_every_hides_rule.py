"""In OPA, a variable that the body of `every` declares also hides a rule outside that body."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
q := 0
p := x if { x := q; every y in [1] { q := y } }
"""

print("expected:", "0")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
except OpaError as error:
    print("actual:  ", " ".join(error.message.split()))
