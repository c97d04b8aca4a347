"""Regorus evaluates the key of a negated reference inside the `not`."""

import json

from regorus import Engine

POLICY = """package t
p if not input[input]
"""

print("expected:", "undefined")
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
