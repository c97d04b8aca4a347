"""In Regorus, empty matches at the ends split too."""

import json

from regorus import Engine

POLICY = """package t
p := regex.split("", "ab")
"""

print("expected:", '["a", "b"]')
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
