"""What the adapters of unifiers share."""

from collections.abc import Mapping, Sequence

from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.extended import ExtendedProblem, Unifier, Unifiers
from twinrun.languages.unify.syntax import (
    NOT_UNIFIABLE,
    Answer,
    Constant,
    Float,
    Integer,
    Problem,
    String,
    Term,
)


def constant_of(value: int | float | str) -> Constant:
    if isinstance(value, str):
        return String(value)
    return Integer(value) if isinstance(value, int) else Float(value)


def outcome_of(problem: Problem, unifiers: Sequence[Mapping[str, Term]]) -> Outcome:
    """The answer in the form that goes with the problem. A plain one has at most one unifier."""
    if isinstance(problem, ExtendedProblem):
        return Outcome("ok", Unifiers(list(map(Unifier, unifiers)), problem.variables))
    return Outcome("ok", Answer(unifiers[0], problem.variables) if unifiers else NOT_UNIFIABLE)
