"""OPA rounds a number between -1 and 0 as if it were positive."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := [floor(-0.5), ceil(-0.5)]
"""

print("expected:", "[-1, 0]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
