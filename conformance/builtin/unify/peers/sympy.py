"""SymPy's generic unifier, `sympy.unify.core.unify`, in commutative mode for the symbols so declared."""

from itertools import islice
from typing import Any

import sympy
from sympy.unify import core

from twinrun.builtin.unify.peers.values import constant_of, outcome_of
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.extended import ExtendedProblem
from twinrun.languages.unify.syntax import (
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
    theories = problem.theories if isinstance(problem, ExtendedProblem) else {}

    def commutes(term: Any) -> bool:
        return term.op in theories and len(term.args) == 2

    # It permutes only what is associative too. With two arguments on each side, there is nothing to regroup.
    found = core.unify(
        tuple(sides[::2]), tuple(sides[1::2]), {}, is_commutative=commutes, is_associative=commutes
    )
    unifiers = islice(found, None if theories else 1)
    return outcome_of(problem, [{x.arg: _term(value) for x, value in each.items()} for each in unifiers])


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
