"""Runs the compiled program on a Datalog engine."""

from collections.abc import Callable
from dataclasses import replace

from twinrun.languages.context import Context
from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.mirrorql.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected
from twinrun.optimized.datalog import SWITCHES, engine
from twinrun.optimized.mirrorql.compiler import compile_program

_ALL_OFF = frozenset(SWITCHES)


def evaluate(program: Program, context: Context) -> Outcome:
    return evaluate_with(_on_own_engine, program, context)


def evaluate_with(
    run: Callable[[datalog.Program, Context], Outcome], program: Program, context: Context
) -> Outcome:
    """`run` is any Datalog evaluator."""
    compiled = compile_program(program, context)
    try:
        outcome = run(compiled.program, context)
    except Rejected as refusal:
        # The checks accepted the program, so this is the compiler's fault and not the user's.
        raise RuntimeError(f"the compiled Datalog is invalid: {refusal}") from refusal
    if outcome.status != "ok":
        return outcome
    return replace(
        outcome, value={name: outcome.value[relation] for name, relation in compiled.outputs.items()}
    )


def _on_own_engine(program: datalog.Program, context: Context) -> Outcome:
    """The engine gets a context of its own, because its switches are not this language's."""
    inner = Context(frozenset() if context.enabled("datalog-optimizations") else _ALL_OFF, fuel=context.fuel)
    try:
        return engine.evaluate(program, inner)
    finally:
        context.work += inner.work
        if inner.fired & _ALL_OFF:
            context.fire("datalog-optimizations")
