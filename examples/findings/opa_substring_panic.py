"""OPA's `substring` panics when the offset and the length add up to more than 63 bits."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
p := substring("abc", 1, 9223372036854775807)
"""

print("expected:", '"bc"')
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
