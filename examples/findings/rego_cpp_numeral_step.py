"""rego-cpp does not take a numeral for an index into stored data."""

import json

from regopy import Interpreter

POLICY = """package t
p := data.ids["0"]
"""
DATA = '{"ids": [5]}'

print("expected:", "5")
engine = Interpreter()
engine.add_module("t.rego", POLICY)
engine.add_data_json(DATA)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
