"""Regorus does not take a numeral for an index into stored data."""

import json

from regorus import Engine

POLICY = """package t
p := data.ids["0"]
"""
DATA = '{"ids": [5]}'

print("expected:", "5")
engine = Engine()
engine.add_policy("t.rego", POLICY)
engine.add_data_json(DATA)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
