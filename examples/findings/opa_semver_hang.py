"""OPA's `semver.compare` never ends on two pre-releases that differ in spelling and not in value."""

import os
import threading

from opa_bindings import OpaEngine

POLICY = """package t
p := semver.compare("1.0.0-01", "1.0.0-1")
"""

print("expected:", 0)
engine, answers = OpaEngine(), []
engine.add_policy("t.rego", POLICY)
call = threading.Thread(target=lambda: answers.append(engine.eval_query("x := data.t.p")[0]["x"]))
call.start()
call.join(1)
print("actual:  ", answers[0] if answers else "no answer in a second", flush=True)
os._exit(0)
