"""rego-cpp dies of a segmentation fault when a key comes from a loop over an empty array."""

import json

from regopy import Interpreter

POLICY = """package t
p if { y := [][x]; input[y] }
"""

print("expected:", "undefined", flush=True)
engine = Interpreter()
engine.add_module("t.rego", POLICY)
package = engine.query("x := data.t").results[0].bindings["x"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
