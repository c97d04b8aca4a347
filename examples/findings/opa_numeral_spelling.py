"""OPA keeps the text that to_number was given, though it is no number of Rego or JSON."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := sprintf("%v", [[to_number("007")]])
"""

print("expected:", '"[7]"')
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
