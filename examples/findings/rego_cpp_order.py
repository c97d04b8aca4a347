"""rego-cpp puts strings before numbers."""

import json

from regopy import Interpreter

POLICY = """package t
p := 0 < ""
"""

print("expected:", "true")
engine = Interpreter()
engine.add_module("t.rego", POLICY)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
