"""Regorus computes with an integer of more than 64 bits, but rounds it in its JSON output."""

import json

from regorus import Engine

POLICY = """package t
p := 100000000000000000001
"""

print("expected:", "100000000000000000001")
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
