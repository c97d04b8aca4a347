"""Simpler variants of a problem of any kind."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from twinrun.generators.reduction import deletions
from twinrun.generators.unify import steps as plain
from twinrun.languages.source import Rejected, Source
from twinrun.languages.unify.extended import (
    Constraint,
    ExtendedProblem,
    Forall,
    applied,
    arguments,
    variable_of,
)
from twinrun.languages.unify.extended_parser import parse
from twinrun.languages.unify.extended_printer import show
from twinrun.languages.unify.syntax import (
    STRUCTURES,
    Atom,
    Bound,
    Compound,
    Equation,
    Integer,
    Problem,
    Rational,
    Structure,
    Term,
    Var,
    fold,
    substituted,
    with_args,
    written_sides,
)


def size(problem: Problem) -> int:
    if not isinstance(problem, ExtendedProblem):
        return plain.size(problem)
    names = sum([len(each.names) for each in problem.equations if isinstance(each, Forall)])
    return plain.size(problem) + len(problem.declarations) + names


def steps(problem: Problem) -> Iterator[Problem]:
    if not isinstance(problem, ExtendedProblem):
        yield from plain.steps(problem)
        return
    written = replace(problem.with_sides(written_sides(problem)), anonymous=frozenset())
    for variant in (replace(problem, anonymous=frozenset()), *_statements(written)):
        yield from _checked(variant)
    for change in (_wholesale, plain.replaced, plain.normalised):
        for sides in change(written.sides):
            yield from _checked(written.with_sides(sides))


def _checked(variant: Problem) -> list[Problem]:
    """A change may break an arity or a scope, and the parser is what knows those rules."""
    with suppress(Rejected):
        return [parse(Source(show(variant)))]
    return []


def _statements(problem: ExtendedProblem) -> Iterator[Problem]:
    for equations in deletions(problem.equations, least=1):
        yield replace(problem, equations=equations)
    for declarations in deletions(problem.declarations, least=0):
        yield replace(problem, declarations=declarations)
    for index, equation in enumerate(problem.equations):
        for simpler in _simpler(equation):
            yield replace(
                problem, equations=(*problem.equations[:index], *simpler, *problem.equations[index + 1 :])
            )


def _simpler(equation: Equation) -> Iterator[list[Equation]]:
    left, right = equation.left, equation.right
    if isinstance(equation, Forall):
        for names in deletions(equation.names, least=0):
            yield [Forall(left, right, names) if names else Equation(left, right)]
    if isinstance(left, STRUCTURES) and isinstance(right, STRUCTURES):
        for others in (right.args, right.args[::-1]):
            parts = [replace(equation, left=s, right=t) for s, t in zip(left.args, others, strict=False)]
            yield parts
            yield from [[part] for part in parts]
    if isinstance(equation, Constraint):
        yield [Constraint(left, right, "=")]
        yield [Constraint(Integer(0), right, equation.relation)]
        yield [Constraint(left, Integer(0), equation.relation)]


def _wholesale(sides: list[Term]) -> Iterator[list[Term]]:
    """Changes to every occurrence of something, which keep arities and the likeness of the two sides."""
    problem = ExtendedProblem((Equation(Compound("", tuple(sides)), Atom("a")),))
    for name, arity in problem.arities.items():
        for position in range(arity):
            yield _without_argument(sides, name, position)
    for kept, merged in combinations(problem.variables[:12], 2):
        yield substituted(sides, {merged: Var(kept)})
    for leaf in dict.fromkeys([term for term in problem.terms if not isinstance(term, STRUCTURES)]):
        numeric = isinstance(leaf, Var | Integer | Rational)
        for other in (Atom("a"), Atom("b"), *((Integer(0), Integer(1)) if numeric else (Bound("x"),))):
            yield plain.exchanged(sides, leaf, other)


def _without_argument(sides: list[Term], name: str, position: int) -> list[Term]:
    def branch(term: Structure, parts: list[Term]) -> Term:
        args = arguments(changed := with_args(term, parts))
        return applied(name, args[:position] + args[position + 1 :]) if variable_of(term) == name else changed

    return fold(sides, lambda leaf: leaf, branch)
