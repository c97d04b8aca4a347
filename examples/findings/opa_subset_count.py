"""In OPA, an array's matches with a set are counted, repeats and all."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := [object.subset([], set()), object.subset([1, 1], {1, 2})]
"""

print("expected:", "[true, false]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
