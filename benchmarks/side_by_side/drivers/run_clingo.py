"""Grounds a file of facts and then a file of rules, and prints how many atoms the rules added."""

import sys
from pathlib import Path

import clingo

control = clingo.Control(["--warn=none"])
sizes = []
for part, path in zip(("facts", "rules"), sys.argv[1:], strict=True):
    control.add(part, [], Path(path).read_text())
    control.ground([(part, [])])
    sizes.append(len(control.symbolic_atoms))
print(sizes[1] - sizes[0])
