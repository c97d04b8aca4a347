"""OPA panics on an object whose key is a template string."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := {$"a": 0}
"""

print("expected:", '{"a": 0}')
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
