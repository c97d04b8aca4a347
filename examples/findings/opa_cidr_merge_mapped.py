"""In OPA, an IPv4 network in IPv6 notation is not merged."""

import json

from opa_bindings import OpaEngine

POLICY = """package t
p := net.cidr_merge(["192.0.2.0/25", "::ffff:192.0.2.0/126"])
"""

print("expected:", '["192.0.2.0/25"]')
engine = OpaEngine()
engine.add_policy("t.rego", POLICY)
print("actual:  ", json.dumps(engine.eval_query("x := data.t.p")[0]["x"]))
