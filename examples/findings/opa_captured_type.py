"""OPA gives no type to a variable that is captured through two comprehensions."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := [[0 | {x | true}[_]] | some x in [1]]
"""

print("expected:", "[[0]]")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
