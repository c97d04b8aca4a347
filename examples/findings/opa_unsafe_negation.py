"""OPA lets `not` bind a variable, if the other side is a comprehension that captures one."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p if { x = 0; not y = [x | true] }
"""

print("expected:", "rego_unsafe_var_error")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
found = engine.eval_query("x := data.t.p")
print("actual:  ", json.dumps(found[0]["x"], ensure_ascii=False) if found else "undefined")
