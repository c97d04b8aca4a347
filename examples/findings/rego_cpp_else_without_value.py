"""rego-cpp cannot parse an `else` that has neither a value nor braces."""

import json

from regopy import Interpreter, LogLevel, RegoError

POLICY = """package t
p if false else if true
"""

print("expected:", "true")
engine = Interpreter()
engine.log_level = LogLevel.NONE
try:
    engine.add_module("t.rego", POLICY)
    package = engine.query("x := data.t").results[0].bindings["x"]
    print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
except RegoError as error:
    print("actual:  ", " ".join(str(error).split())[:100])
