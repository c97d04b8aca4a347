"""Regorus's `sprintf` does not report a verb that does not suit its argument."""

import json

from regorus import Engine

POLICY = """package t
p := sprintf("%s", [0])
"""

print("expected:", '"%!s(int64=0)"')
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
