"""clingo never ends when two comparisons bound a variable up to the largest 32-bit number."""

import subprocess
import sys

GROUNDING = """
import clingo, resource
resource.setrlimit(resource.RLIMIT_CPU, (2, 2))
control = clingo.Control()
control.add("base", [], "p(1). q(Y) :- p(Y), 2147483645 <= Y, Y <= 2147483647.")
control.ground([("base", [])])
"""

print("expected: exit status 0")
print("actual:   exit status", subprocess.run([sys.executable, "-c", GROUNDING]).returncode)
