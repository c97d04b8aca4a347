"""Runs a whole program on the optimized engine."""

import gc
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from twinrun.languages.context import Context
from twinrun.languages.lisp import errors, limits
from twinrun.languages.lisp.answers import Snapshot, exited, snapshot
from twinrun.languages.lisp.syntax import Case, Text, listed
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome, Stop
from twinrun.optimized.lisp import builtins, interpreter, running, structures
from twinrun.optimized.lisp.collection import Collector
from twinrun.optimized.lisp.machine import INITIAL_GLOBALS, Machine
from twinrun.optimized.lisp.macro_caching import Replay, may_mutate
from twinrun.optimized.lisp.native.tiering import Jit
from twinrun.optimized.lisp.programs import run_program
from twinrun.optimized.lisp.words import NIL, TRUE, Word

_PYTHON_FRAMES = 60 * limits.MAX_DEPTH
_OBJECTS_PER_PYTHON_COLLECTION = 1_000_000


def evaluate(case: Case, context: Context) -> Outcome:
    output: list[str] = []
    write = context.write or output.append
    written = seen = 0

    def write_once(text: str) -> None:
        nonlocal written, seen
        if (seen := seen + 1) > written:
            written = seen
            write(text)

    try:
        return _run(case, Machine(case.source, context, write_once, interpreter.runner), output)
    except Replay:
        seen = 0
    machine = Machine(case.source, context, write_once, interpreter.runner)
    machine.keeps_expansions = False
    return _run(case, machine, output)


def _run(case: Case, machine: Machine, output: list[str]) -> Outcome:
    machine.jit = Jit(machine)
    with _fewer_python_collections(), closing(machine), headroom(_PYTHON_FRAMES):
        Collector(machine)
        machine.may_mutate = may_mutate(case)
        (argv,) = machine.heap.load([listed([Text(case.source.name)])], None)
        machine.globals[machine.heap.symbol("argv")] = argv
        try:
            result = run_program(machine, case)
            printed = builtins.show(machine, result) if case.forms else None
        except errors.Exit as ending:
            return exited(ending, "".join(output))
        except (Stop, RecursionError) as raised:
            stop = raised if isinstance(raised, Stop) else limits.too_deep()
            return Outcome(
                stop.status,
                kind=stop.kind,
                message=running.describe(machine.heap, stop, raised),
                output="".join(output),
                internals=_snapshot(machine, NIL) if stop.status == "error" else None,
            )
        return Outcome("ok", printed, output="".join(output), internals=_snapshot(machine, result))


@contextmanager
def _fewer_python_collections() -> Iterator[None]:
    """A run makes many frames and nodes, and hardly any garbage for Python's cycle collector."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_PYTHON_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _snapshot(machine: Machine, result: Word) -> Snapshot | None:
    if machine.context.fuel is None:
        return None
    variables = {
        machine.heap.texts[name]: value
        for name, value in machine.globals.items()
        if INITIAL_GLOBALS.get(name) != value or name == TRUE
    }
    spent = machine.initial_fuel - machine.fuel
    return snapshot(result, variables, spent, partial(structures.view, machine.heap))
