"""rego-cpp lets `=` bind a variable to something undefined."""

import json

from regopy import Interpreter

POLICY = """package t
p if y = input
"""

print("expected:", "undefined")
engine = Interpreter()
engine.add_module("t.rego", POLICY)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
