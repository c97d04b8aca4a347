"""OPA's `replace` with an empty pattern cuts a character into its bytes."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := replace("é", "", "-")
"""

print("expected:", '"-é-"')
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
