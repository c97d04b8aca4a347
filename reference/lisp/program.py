"""Runs a whole program, and says how it ended."""

from twinrun.languages.context import Context
from twinrun.languages.lisp import errors, limits
from twinrun.languages.lisp.answers import Snapshot, exited, snapshot
from twinrun.languages.lisp.syntax import Case
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome, Stop
from twinrun.reference.lisp.machine import Machine
from twinrun.reference.lisp.values import Value, view

_FRAMES = 50 * limits.MAX_DEPTH


def evaluate(case: Case, context: Context) -> Outcome:
    output: list[str] = []
    machine = Machine(case.source, context.fuel, context.write or output.append)
    try:
        with headroom(_FRAMES):
            result = machine.load(case)
            printed = machine.show(result) if case.forms else None
    except errors.Exit as ending:
        return exited(ending, "".join(output))
    except RecursionError:
        return _stopped(machine, limits.too_deep(), "".join(output))
    except Stop as stop:
        return _stopped(machine, stop, "".join(output))
    return Outcome("ok", printed, output="".join(output), internals=_snapshot(machine, result))


def _stopped(machine: Machine, stop: Stop, output: str) -> Outcome:
    chain = [
        errors.Call(form.car if isinstance(form.car, str) else "", form.position, closure.is_macro)
        for form, closure in reversed(machine.calls)
    ]
    return Outcome(
        stop.status,
        kind=stop.kind,
        message=errors.describe(stop, machine.position(), chain),
        output=output,
        internals=_snapshot(machine, None) if stop.status == "error" else None,
    )


def _snapshot(machine: Machine, result: Value) -> Snapshot | None:
    if machine.fuel is None:
        return None
    return snapshot(result, machine.globals.variables, machine.fuel_spent, view)
