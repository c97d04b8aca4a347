"""OPA misses an argument in an array that holds both a variable and a constant."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
f(x) if { some y in ["a"]; x in [y, 0] }
p := f("a")
"""

print("expected:", "true")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
