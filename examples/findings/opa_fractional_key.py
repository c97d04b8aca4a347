"""OPA's type checker cannot find a key of an object whose keys are 1 and 0.5."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := {1: 7, 0.5: 0}[1]
"""

print("expected:", "7")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
