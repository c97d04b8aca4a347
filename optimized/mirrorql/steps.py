"""A plan: goals in an order in which each has the values that it needs, and knows which it supplies."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from twinrun.languages.records import frozen
from twinrun.optimized.mirrorql.goals import Names, Term, Var, names_in

NOTHING: Names = frozenset()


@frozen
class Flow:
    reads: Names
    writes: Names


@frozen
class Scan(Flow):
    relation: str
    arguments: tuple[Term, ...]


@frozen
class Lack(Flow):
    """A negated atom. A variable that it does not read stands for `_`."""

    relation: str
    arguments: tuple[Term, ...]


@frozen
class Filter(Flow):
    operator: str
    left: Term
    right: Term


@frozen
class Assign(Flow):
    target: Var
    value: Term


@frozen
class Enumerate(Flow):
    """From `low` up to but excluding `high`."""

    target: Var
    low: Term
    high: Term


@frozen
class Tally(Flow):
    """`target` is the number of ways to satisfy some literals."""

    target: Term
    literals: tuple[Literal, ...]


Literal = Scan | Lack | Filter | Assign | Enumerate | Tally
"""A step that Datalog can say as it is."""


@frozen
class Length(Flow):
    target: Var
    text: Var


@frozen
class Union(Flow):
    branches: tuple[Steps, ...]
    enumerates: bool
    """Whether it holds a range whose length depends on the values that it is given."""


@frozen
class Missing(Flow):
    steps: Steps
    enumerates: bool


Step = Literal | Length | Union | Missing
Steps = tuple[Step, ...]
Needed = Callable[[str], bool]
"""Whether a variable is read from some point of a plan onwards."""


def filter_(operator: str, left: Term, right: Term) -> Filter:
    return Filter(names_in(left, right), NOTHING, operator, left, right)


def assign(target: Var, value: Term) -> Assign:
    return Assign(names_in(value), frozenset((target.name,)), target, value)


def scan(relation: str, *arguments: Term) -> Scan:
    return Scan(NOTHING, names_in(*arguments), relation, arguments)


def lack(atom: Scan, reads: Names) -> Lack:
    return Lack(reads, NOTHING, atom.relation, atom.arguments)


def enumerates(steps: Steps) -> bool:
    return any(
        [
            step.enumerates
            if isinstance(step, (Union, Missing))
            else isinstance(step, Enumerate) and bool(step.reads)
            for step in steps
        ]
    )


def last_reads(steps: Steps) -> dict[str, int]:
    """For each variable, the index of the last step that reads it."""
    return {name: index for index, step in enumerate(steps) for name in step.reads}


def variables_of(body: Sequence[Literal]) -> list[str]:
    """Those that the literals bind, in the order in which they do."""
    return list(dict.fromkeys([name for literal in body for name in sorted(_bound_by(literal))]))


def _bound_by(literal: Literal) -> Names:
    # As a seed, an atom has to bind the variables that it only read where it came from.
    return literal.writes | literal.reads if isinstance(literal, Scan) else literal.writes
