"""Problems beyond syntactic unification, and their answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from twinrun.languages.unify.syntax import (
    APPLY,
    LAMBDA,
    Bound,
    Compound,
    Equation,
    Integer,
    Problem,
    Rational,
    Term,
    Var,
    problem_of,
    subterms,
)

Extension = Literal["theories", "higher-order", "constraints"]
THEORIES = ("commutative", "ac")
RELATIONS = ("=", "<", "=<", ">", ">=")


@dataclass(frozen=True, slots=True)
class Declaration:
    theory: str
    name: str


@dataclass(frozen=True, slots=True)
class Forall(Equation):
    names: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Constraint(Equation):
    """Each side is a variable, a number, or a compound named `+`, `-` or `*`."""

    relation: str


@dataclass(frozen=True)
class ExtendedProblem(Problem):
    """A problem that uses exactly one extension. Its `equations` include its constraints."""

    declarations: tuple[Declaration, ...] = ()

    @cached_property
    def extension(self) -> Extension:
        if self.declarations:
            return "theories"
        return "higher-order" if self.arities or Forall in map(type, self.equations) else "constraints"

    @cached_property
    def theories(self) -> dict[str, str]:
        return {declaration.name: declaration.theory for declaration in self.declarations}

    @cached_property
    def arities(self) -> dict[str, int]:
        """The number of arguments of each applied variable."""
        return {
            head: len(arguments(term))
            for term in self.terms
            if (head := variable_of(term)) and arguments(term)
        }

    @cached_property
    def has_only_patterns(self) -> bool:
        return all([is_pattern(term) for term in self.terms if variable_of(term)])

    def with_sides(self, sides: Sequence[Term]) -> ExtendedProblem:
        changed = zip(self.equations, sides[::2], sides[1::2], strict=True)
        return replace(
            self, equations=tuple([replace(old, left=left, right=right) for old, left, right in changed])
        )


@dataclass(frozen=True, slots=True)
class Unifier:
    """Bindings, which may mention new variables, and the constraints that remain on those."""

    bindings: Mapping[str, Term]
    constraints: tuple[Equation, ...] = ()


@dataclass(frozen=True, slots=True)
class Unifiers:
    """The answer to an extended problem. It has no members if the problem is not unifiable."""

    members: Sequence[Unifier]
    variables: Sequence[str] = ()
    """The variables to report."""


def extended_problem(equations: Iterable[Equation], declarations: Iterable[Declaration] = ()) -> Problem:
    """Gives each `_` an unused name. The result is a plain problem if it uses no extension."""
    written = ExtendedProblem(tuple(equations), frozenset(), tuple(declarations))
    plain = problem_of(written.sides)
    if (
        written.extension == "constraints"
        and Constraint not in map(type, written.equations)
        and Rational not in map(type, written.terms)
    ):
        return plain
    return replace(written.with_sides(plain.sides), anonymous=plain.anonymous)


def number(value: Fraction | int) -> Integer | Rational:
    return Integer(int(value)) if value.denominator == 1 else Rational(Fraction(value))


def applied(name: str, args: Sequence[Term]) -> Term:
    return Compound(APPLY, (Var(name), *args)) if args else Var(name)


def variable_of(term: Term) -> str | None:
    """The name of a variable, applied or not. None for any other term, which is called rigid."""
    if type(term) is Compound and term.name == APPLY:
        term = term.args[0]
    return term.name if type(term) is Var else None


def arguments(term: Term) -> tuple[Term, ...]:
    """What a variable is applied to."""
    return term.args[1:] if type(term) is Compound else ()


def is_pattern(term: Term) -> bool:
    """Whether a variable is applied only to distinct bound names."""
    args = arguments(term)
    return all([type(arg) is Bound for arg in args]) and len(set(args)) == len(args)


def parameters(count: int) -> tuple[Term, ...]:
    """Bound names that no source can spell."""
    return tuple([Bound(str(index)) for index in range(count)])


def function(names: Sequence[Term], body: Term) -> Term:
    return Compound(LAMBDA, (*names, body)) if names else body


def function_parts(term: Term) -> tuple[tuple[Term, ...], Term]:
    """The parameters and the body. Any other term is a function of no arguments."""
    return (term.args[:-1], term.args[-1]) if type(term) is Compound and term.name == LAMBDA else ((), term)


def quantified(left: Term, right: Term) -> Equation:
    """The equation, under a `forall` of the bound names that it has."""
    names = dict.fromkeys([term.value for term in subterms([left, right]) if type(term) is Bound])
    return Forall(left, right, tuple(names)) if names else Equation(left, right)


def variables_in(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys([term.name for term in subterms(terms) if type(term) is Var]))
