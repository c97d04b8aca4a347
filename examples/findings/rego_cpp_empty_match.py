"""In rego-cpp, an empty match may follow a match."""

import json

from regopy import Interpreter

POLICY = """package t
p := regex.find_n("a*", "baac", -1)
"""

print("expected:", '["", "aa", ""]')
engine = Interpreter()
engine.add_module("t.rego", POLICY)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
