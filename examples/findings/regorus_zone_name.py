"""In Regorus, a zone's name is written as its offset."""

import json

from regorus import Engine

POLICY = """package t
p := time.format([0, "Asia/Kolkata", "MST"])
"""

print("expected:", '"IST"')
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
