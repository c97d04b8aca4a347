"""Runs the forms of a file."""

from twinrun.languages.lisp.syntax import NOWHERE, Case
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.running import Marker
from twinrun.optimized.lisp.words import NIL, Word


def run_program(machine: Machine, case: Case) -> Word:
    words = machine.heap.load(case.forms, case.source)
    # Reversed, so that a form which is done leaves the roots cheaply.
    machine.stack.append(pending := words[::-1])
    value = NIL
    for _, offset in case.located():
        running = Marker(None if offset == NOWHERE else case.source.at(offset))  # noqa: F841
        value = machine.code.node(pending[-1]).run(machine.globals)
        pending.pop()
    machine.stack.pop()
    return value
