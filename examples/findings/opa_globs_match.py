"""In OPA, a glob that ends in a star cannot match nothing there."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := regex.globs_match("b", "bb*")
"""

print("expected:", "true")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
