"""OPA calls the outer `y` unsafe, but not if the variable of `every` has another name."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p if { y := 1; every y in [1] { y } with input as y }
"""

print("expected:", "true")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
