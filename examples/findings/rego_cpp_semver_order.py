"""In rego-cpp, numbers in a pre-release compare as text."""

import json

from regopy import Interpreter

POLICY = """package t
p := semver.compare("1.0.0-2", "1.0.0-10")
"""

print("expected:", "-1")
engine = Interpreter()
engine.add_module("t.rego", POLICY)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
