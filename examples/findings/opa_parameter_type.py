"""OPA's type checker has no type for a parameter in the head of a comprehension."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
f(x) := [x | true][0]
p := f(1)
"""

print("expected:", "1")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
