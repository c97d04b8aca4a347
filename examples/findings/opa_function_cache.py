"""OPA's function cache takes 1.0 for 1. On its own, f(1.0) gives "[1.0]"."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
f(x) := sprintf("%v", [[x]])
p := [f(1), f(1.0)]
"""

print("expected:", '["[1]", "[1.0]"]')
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
