"""Plans: a rule as nested loops, in the form that all three back ends run.

Each step takes the bindings so far and passes on none, one or many. A term without a value passes on none.
Plans are made anew for every program, so they are not frozen, which would triple the cost of making them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from twinrun.languages.datalog.core import Clause, Enumeration, Matching
from twinrun.languages.datalog.syntax import Comparison, Term


@dataclass(slots=True)
class Scan:
    """The rows of a relation that have `key` in `columns`. Each sets `binds`, and must then pass `tests`."""

    relation: str
    columns: tuple[int, ...]
    key: list[Term]
    binds: dict[str, int]
    tests: list[tuple[int, Term]]
    passes: Literal["each", "some", "none"]
    """Whether the plan goes on for each such row, once if there is some, or once if there is none."""
    delta: bool = False
    """Only the rows that the last round added. Such a scan has no key."""

    @property
    def reads_rows(self) -> bool:
        """Otherwise it is enough to know whether there are any."""
        return self.passes == "each" or bool(self.tests)


@dataclass(slots=True)
class Assign:
    variable: str
    term: Term


@dataclass(slots=True)
class Enumerate:
    """Each number of a range. If the variable is `bound` already, a test that it is one of them."""

    range: Enumeration
    bound: bool


@dataclass(slots=True, eq=False)
class Fold:
    """Binds `variable` to an aggregate over `steps`. It is computed once for each value of `outer`."""

    variable: str
    op: str
    target: str | None
    steps: list[Step]
    outer: tuple[str, ...]
    distinct: tuple[str, ...] | None
    """The variables by which solutions are told apart, if the steps can give one twice and that matters."""


Step = Scan | Assign | Comparison | Matching | Enumerate | Fold


@dataclass(slots=True)
class Plan:
    clause: Clause
    steps: list[Step]
    delta: str | None = None
    """The relation whose new rows it reads. Without any, it need not run."""


@dataclass(slots=True)
class Fixpoint:
    """A stratum: run `base` once, count every row as new, and run `recursive` until a round adds no row."""

    relations: tuple[str, ...]
    sizes: dict[str, int]
    """The number of rows, at the start, of each relation that it reads or derives."""
    base: list[Plan]
    recursive: list[Plan]

    def plans(self) -> list[Plan]:
        return self.base + self.recursive


def all_steps(steps: Sequence[Step]) -> Iterator[Step]:
    """The steps, and those of their aggregates."""
    found = list(steps)
    for step in found:
        yield step
        if isinstance(step, Fold):
            found += step.steps
