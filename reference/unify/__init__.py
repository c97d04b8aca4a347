"""The naive unifiers: Robinson's algorithm, and one module for each extension."""

from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.budget import limited
from twinrun.languages.unify.extended import ExtendedProblem, Unifiers
from twinrun.languages.unify.syntax import Answer, Problem
from twinrun.reference.unify import constraints, higher_order, robinson, theories

_SOLVERS = {"theories": theories.solve, "higher-order": higher_order.solve, "constraints": constraints.solve}


def evaluate(problem: Problem, context: Context) -> Outcome:
    if not isinstance(problem, ExtendedProblem):
        return Outcome("ok", Answer(robinson.unify(problem.equations, context), problem.variables))
    with limited(context) as budget:
        return Outcome("ok", Unifiers(_SOLVERS[problem.extension](problem, budget), problem.variables))
