"""In OPA, templates and patterns share one cache, for the life of the process."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := [regex.match("a", "ba"), regex.template_match("a", "ba", "{", "}")]
"""

print("expected:", "[true, false]")
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
