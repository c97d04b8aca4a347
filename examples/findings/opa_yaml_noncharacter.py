"""In OPA, the value is read back from JSON that YAML does not allow."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = r"""package t
p := is_string(yaml.marshal("\uffff"))
"""

print("expected:", "true")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
try:
    print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")))
except OpaError as error:
    print("actual:  ", error.code, error.message.splitlines()[0])
