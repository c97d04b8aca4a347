"""OPA's type checker will not equate two objects whose keys are parameters."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
f(x, y) if { {x: 0} == {y: 0} }
p := f(1, 1)
"""

print("expected:", "true")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
