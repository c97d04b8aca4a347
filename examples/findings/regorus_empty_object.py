"""Regorus leaves a partial object undefined if its head has two steps and it gets no key."""

import json

from regorus import Engine

POLICY = """package t
p[q].a := 0
q if false
"""

print("expected:", "{}")
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
