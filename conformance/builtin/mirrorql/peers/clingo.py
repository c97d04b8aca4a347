"""MirrorQL's compiler, with clingo in the place of our own Datalog engine."""

from twinrun.builtin.datalog.peers import clingo
from twinrun.languages.context import Context
from twinrun.languages.mirrorql.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.optimized.mirrorql.engine import evaluate_with


def version() -> str:
    return clingo.version()


def evaluate(program: Program, context: Context) -> Outcome:
    return evaluate_with(clingo.evaluate, program, context)
