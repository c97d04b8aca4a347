"""The form between MirrorQL and Datalog: conjunctions of goals over single-valued terms.

Every variable of a predicate has a name of its own, so a quantifier leaves nothing behind but that name.
"""

from __future__ import annotations

from collections.abc import Iterable

from twinrun.languages.mirrorql.syntax import Value
from twinrun.languages.records import frozen

Names = frozenset[str]


@frozen
class Var:
    name: str


@frozen
class Const:
    value: Value


@frozen
class Op:
    """One of Datalog's operators or functors, with Datalog's meaning."""

    operator: str
    operands: tuple[Term, ...]


Term = Var | Const | Op


def op(operator: str, *operands: Term) -> Op:
    return Op(operator, operands)


def occurrences(terms: Iterable[Term]) -> list[str]:
    """The variables of some terms, each as often as it occurs."""
    names = []
    pending = list(terms)
    for term in pending:
        if isinstance(term, Var):
            names.append(term.name)
        elif isinstance(term, Op):
            pending += term.operands
    return names


def names_in(*terms: Term) -> Names:
    return frozenset(occurrences(terms))


@frozen
class Lookup:
    free: Names
    relation: str
    arguments: tuple[Term, ...]
    """Variables and constants only."""


@frozen
class Test:
    """A comparison, `matches` or `!matches`. An equation binds too."""

    free: Names
    operator: str
    left: Term
    right: Term


@frozen
class Span:
    free: Names
    item: Term
    low: Term
    high: Term
    closed: bool


@frozen
class Measure:
    """`length` is the number of code points in `text`."""

    free: Names
    length: Var
    text: Var


@frozen
class Choice:
    """Some branch holds. The variables that are not `free` belong to one branch."""

    free: Names
    branches: tuple[Goals, ...]
    size: int
    """How many goals it holds, at any depth."""


@frozen
class Absent:
    """No values of the variables that are not `free` satisfy the goals."""

    free: Names
    goals: Goals


Goal = Lookup | Test | Span | Measure | Choice | Absent
Goals = tuple[Goal, ...]

OPPOSITE = {
    "==": "!=",
    "!=": "==",
    "<": ">=",
    ">=": "<",
    ">": "<=",
    "<=": ">",
    "matches": "!matches",
    "!matches": "matches",
}


def test(operator: str, left: Term, right: Term) -> Test:
    return Test(names_in(left, right), operator, left, right)


def free_in(goals: Iterable[Goal]) -> Names:
    return frozenset().union(*[goal.free for goal in goals])


NEVER = test("!=", Const(0), Const(0))


@frozen
class Definition:
    """A relation, as the union of some conjunctions."""

    relation: str
    columns: tuple[str, ...]
    branches: tuple[Goals, ...]
