"""Regorus puts sets before objects."""

import json

from regorus import Engine

POLICY = """package t
p contains set()
p contains {}
"""

print("expected:", "[{}, []]")
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
