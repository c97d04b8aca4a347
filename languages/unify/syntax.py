"""Terms, problems and answers. The term classes are final, so hot loops test `type`, which is quicker."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import TypeVar, final

T = TypeVar("T")


@final
@dataclass(frozen=True, slots=True)
class Var:
    name: str


@final
@dataclass(frozen=True, slots=True)
class Atom:
    value: str


@final
@dataclass(frozen=True, slots=True)
class Integer:
    value: int


@final
@dataclass(frozen=True, slots=True)
class Float:
    value: float


@final
@dataclass(frozen=True, slots=True)
class String:
    value: str


@final
@dataclass(frozen=True, slots=True)
class Rational:
    """Never a whole number, which is an `Integer`."""

    value: Fraction


@final
@dataclass(frozen=True, slots=True)
class Bound:
    """A name that `forall` or a function binds."""

    value: str


@final
@dataclass(frozen=True, slots=True)
class Compound:
    name: str
    args: tuple[Term, ...]


@final
@dataclass(frozen=True, slots=True)
class Object:
    """Distinct keys in the order written, and the value of each."""

    keys: tuple[str, ...]
    args: tuple[Term, ...]


Constant = Atom | Integer | Float | String | Rational | Bound
Structure = Compound | Object
Term = Var | Constant | Structure
STRUCTURES = (Compound, Object)

# As in ISO Prolog, [a, b] is short for '.'(a, '.'(b, '[]')).
CONS = "."
NIL = Atom("[]")
WILDCARD = Var("_")
# Likewise F(a) is APPLY(F, a), and \x, y. t is LAMBDA(x, y, t). No source can spell half a surrogate pair.
APPLY = "\ud800apply"
LAMBDA = "\ud800lambda"


@dataclass(frozen=True, slots=True)
class Equation:
    left: Term
    right: Term


@dataclass(frozen=True)
class Problem:
    """Equations that share their variables. Each `_` has a name of its own, listed in `anonymous`."""

    equations: tuple[Equation, ...]
    anonymous: frozenset[str] = frozenset()

    @property
    def sides(self) -> list[Term]:
        return [side for equation in self.equations for side in (equation.left, equation.right)]

    @cached_property
    def terms(self) -> list[Term]:
        return subterms(self.sides)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The variables that an answer reports, in order of appearance."""
        names = dict.fromkeys([term.name for term in self.terms if type(term) is Var])
        return tuple([name for name in names if name not in self.anonymous])


@dataclass(frozen=True, slots=True)
class Answer:
    """A unifier, or None for `bindings` if there is none. A bound term may mention other bound variables."""

    bindings: Mapping[str, Term] | None
    variables: Sequence[str] = ()
    """The variables to report."""


NOT_UNIFIABLE = Answer(None)


def make_list(items: Sequence[Term], tail: Term = NIL) -> Term:
    for item in reversed(items):
        tail = Compound(CONS, (item, tail))
    return tail


def list_parts(term: Term) -> tuple[list[Term], Term]:
    """The items of a list and what follows them. Any other term is a tail with no items."""
    items = []
    while isinstance(term, Compound) and term.name == CONS and len(term.args) == 2:
        item, term = term.args
        items.append(item)
    return items, term


def with_args(term: Structure, args: Iterable[Term]) -> Structure:
    return Compound(term.name, tuple(args)) if isinstance(term, Compound) else Object(term.keys, tuple(args))


def subterms(terms: Sequence[Term]) -> list[Term]:
    """Every occurrence of a term, in the order written."""
    found = []
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        found.append(term)
        if type(term) is Compound or type(term) is Object:
            pending += term.args[::-1]
    return found


def fold(
    terms: Sequence[Term], leaf: Callable[[Var | Constant], T], branch: Callable[[Structure, list[T]], T]
) -> list[T]:
    """A value for each term, computed from the leaves up and from left to right."""
    suspended: list[tuple[Structure, Iterator[Term], list[T]]] = []
    rest = iter(terms)
    values: list[T] = []
    while True:
        for term in rest:
            if type(term) is Compound or type(term) is Object:
                suspended.append((term, rest, values))
                rest, values = iter(term.args), []
                break
            values.append(leaf(term))
        else:
            if not suspended:
                return values
            parts = values
            structure, rest, values = suspended.pop()
            values.append(branch(structure, parts))


def replace_variables(terms: Sequence[Term], replacement: Callable[[Var], Term]) -> list[Term]:
    return fold(terms, lambda leaf: replacement(leaf) if isinstance(leaf, Var) else leaf, with_args)


def substituted(terms: Sequence[Term], bindings: Mapping[str, Term]) -> list[Term]:
    """The terms after one pass of replacing variables."""
    return replace_variables(terms, lambda variable: bindings.get(variable.name, variable))


def paired(sides: Sequence[Term]) -> tuple[Equation, ...]:
    return tuple(map(Equation, sides[::2], sides[1::2]))


def unused_names(taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"_{number}") not in taken)


def problem_of(sides: Sequence[Term]) -> Problem:
    """The problem with these sides, two an equation, in which each `_` is given an unused name."""
    taken = {term.name for term in subterms(sides) if type(term) is Var}
    if WILDCARD.name not in taken:
        return Problem(paired(sides))
    unused = unused_names(taken)
    anonymous: list[str] = []

    def named(variable: Var) -> Var:
        if variable.name != WILDCARD.name:
            return variable
        anonymous.append(next(unused))
        return Var(anonymous[-1])

    return Problem(paired(replace_variables(sides, named)), frozenset(anonymous))


def written_sides(problem: Problem) -> list[Term]:
    """The way back from `problem_of`."""
    if not problem.anonymous:
        return problem.sides
    return replace_variables(problem.sides, lambda var: WILDCARD if var.name in problem.anonymous else var)
