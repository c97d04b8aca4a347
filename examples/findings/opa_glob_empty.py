"""In OPA, `?` matches the empty string."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := glob.match("?", [], "")
"""

print("expected:", "false")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
