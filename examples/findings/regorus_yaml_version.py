"""In Regorus, scalars are read as in YAML 1.2."""

import json

from regorus import Engine

POLICY = """package t
p := yaml.unmarshal("[on, 010]")
"""

print("expected:", "[true, 8]")
engine = Engine()
engine.add_policy("t.rego", POLICY)
package = json.loads(engine.eval_query_as_json("data.t"))["result"][0]["expressions"][0]["value"]
print("actual:  ", json.dumps(package["p"]) if "p" in package else "undefined")
