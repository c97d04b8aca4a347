"""SymPy's generic unifier, `sympy.unify.core.unify`, with no operator associative or commutative."""

from typing import Any

import sympy
from sympy.unify import core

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
    return str(sympy.__version__)


def evaluate(problem: Problem, context: Context) -> Outcome:
    sides = fold(problem.sides, _leaf, _branch)
    unifier = next(core.unify(tuple(sides[::2]), tuple(sides[1::2]), {}), None)
    if unifier is None:
        return Outcome("ok", NOT_UNIFIABLE)
    bindings = {variable.arg: _term(value) for variable, value in unifier.items()}
    return Outcome("ok", Answer(bindings, problem.variables))


def _leaf(term: Var | Constant) -> Any:
    if isinstance(term, Var):
        return core.Variable(term.name)
    return core.Compound(term.value, ()) if isinstance(term, Atom) else term.value


def _branch(term: Structure, args: list[Any]) -> Any:
    if isinstance(term, Compound):
        return core.Compound(term.name, tuple(args))
    values = dict(zip(term.keys, args, strict=True))
    return core.Compound(frozenset(values), tuple([values[key] for key in sorted(values)]))


def _term(value: Any) -> Term:
    if isinstance(value, core.Variable):
        return Var(value.arg)
    if not isinstance(value, core.Compound):
        return constant_of(value)
    args = tuple([_term(arg) for arg in value.args])
    if isinstance(value.op, frozenset):
        return Object(tuple(sorted(value.op)), args)
    return Compound(value.op, args) if args else Atom(value.op)
