"""The `logical-unification` package. Atoms and compounds are tuples led by their name, and objects dicts."""

from importlib import metadata
from typing import Any

from unification import Var as LogicVariable
from unification import unify

from twinrun.builtin.unify.peers.values import constant_of
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.syntax import (
    NOT_UNIFIABLE,
    Answer,
    Atom,
    Compound,
    Constant,
    Object,
    Problem,
    Structure,
    Term,
    Var,
    fold,
)


def version() -> str:
    return metadata.version("logical-unification")


def evaluate(problem: Problem, context: Context) -> Outcome:
    sides = fold(problem.sides, _leaf, _branch)
    unifier = unify(sides[::2], sides[1::2], {})
    if unifier is False:
        return Outcome("ok", NOT_UNIFIABLE)
    bindings = {variable.token: _term(value) for variable, value in unifier.items()}
    return Outcome("ok", Answer(bindings, problem.variables))


def _leaf(term: Var | Constant) -> Any:
    if isinstance(term, Var):
        return LogicVariable(term.name)
    return (term.value,) if isinstance(term, Atom) else term.value


def _branch(term: Structure, args: list[Any]) -> Any:
    return (term.name, *args) if isinstance(term, Compound) else dict(zip(term.keys, args, strict=True))


def _term(value: Any) -> Term:
    match value:
        case (name,):
            return Atom(name)
        case (name, *args):
            return Compound(name, tuple([_term(arg) for arg in args]))
        case dict():
            return Object(tuple(value), tuple([_term(arg) for arg in value.values()]))
        case int() | float() | str():
            return constant_of(value)
    return Var(value.token)
