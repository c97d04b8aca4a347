"""OPA calls a variable in a template string undeclared, but not if `y = 0` comes first."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p if { x := y; y = 0; $"{[x]}" }
"""

print("expected:", "true")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
