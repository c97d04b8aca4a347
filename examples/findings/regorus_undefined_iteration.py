"""Regorus fails when it iterates over something undefined."""

import json

from regorus import Engine

POLICY = """package t
p := input[x]
"""

print("expected:", "undefined")
engine = Engine()
try:
    engine.add_policy("t.rego", POLICY)
    package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
    print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
except RuntimeError as error:
    print("actual:  ", next(line for line in str(error).splitlines() if line.startswith("error")))
