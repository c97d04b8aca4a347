"""rego-cpp's answer is not JSON if `sprintf` has formatted an object."""

import json

from regopy import Interpreter

POLICY = """package t
p := sprintf("%s", [input])
"""
INPUT = '{"a": 0}'

print("expected:", '"{\\"a\\": 0}"')
engine = Interpreter()
try:
    engine.add_module("t.rego", POLICY)
    engine.set_input_term(INPUT)
    package = engine.query("x := data.t").results[0].bindings["x"]
    print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
except json.JSONDecodeError as error:
    print("actual:  ", error.doc)
