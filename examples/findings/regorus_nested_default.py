"""Regorus misses a default that another rule refers to, in a package that is inside the one asked for."""

import json

from regorus import Engine

POLICY = """package t.sub
default q := 0
p := q
"""

print("expected:", "0")
engine = Engine()
engine.add_policy("t.rego", "package t")
engine.add_policy("sub.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]["sub"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
