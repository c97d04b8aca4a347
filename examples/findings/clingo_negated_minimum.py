"""clingo dies of SIGFPE when it matches `0-X` against the least 32-bit number."""

import subprocess
import sys

GROUNDING = """
import clingo
control = clingo.Control()
control.add("base", [], "e(-2147483647-1). p(X) :- e(0-X).")
control.ground([("base", [])])
"""

print("expected: exit status 0")
print("actual:   exit status", subprocess.run([sys.executable, "-c", GROUNDING]).returncode)
