"""OPA's type checker refuses this reference only if another rule comes first."""

import json

from opa_bindings import OpaEngine, OpaError

POLICY = """package t
q := 0
p := data[0]
"""

print("expected:", "undefined")
engine = OpaEngine()
try:
    engine.add_policy("t.rego", POLICY)
    found = engine.eval_query("x := data.t.p")
    print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
except OpaError as error:
    print("actual:  ", str(error).splitlines()[0])
