"""The checked form of a program, which `analysis.analyse` gives to evaluators and translators.

It has no groups, casts, multiple heads or aggregate witnesses. In it:

- an argument of a body atom, negated or not, is a `Variable`, a `Constant` or a `Wildcard`;
- every other term is a `Variable`, a `Constant` or an `Operation` on such terms;
- an operation or a sum that is not on numbers has the kind in its name, as in `float +`, `unsigned to_string`
  and `float sum`, so that it says what to do with 32-bit words. `min`, `max`, comparisons and ranges go by
  the kinds of their operands;
- `pack(branch, field...)` builds a record. `field(record, branch, place, kind)` reads one, or has no value
  if it is of another branch. A record that may be built or taken apart has equations for both;
- `a = b` binds a side that is a variable and still unbound, and is otherwise a test;
- a term with a zero divisor has no value, so its condition fails or its head derives nothing;
- variables that the analysis made up have a `$` in their names.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.datalog.syntax import Atom, Comparison, Program, Term
from twinrun.languages.records import frozen

Kind = Literal["number", "symbol", "unsigned", "float", "record"]


@frozen
class Absence:
    """No row matches the atom, whose variables are all bound."""

    atom: Atom


@frozen
class Matching:
    """Whether the whole text matches the pattern is `wanted`. With an invalid pattern it fails."""

    pattern: Term
    text: Term
    wanted: bool


@frozen
class Enumeration:
    """`variable` is one of a range. If it is bound already, this is a test.

    Without a step, the range goes up or down by one. A step of 0 gives `start` alone, unless that is `stop`.
    """

    variable: str
    start: Term
    stop: Term
    step: Term | None


@frozen
class Aggregation:
    """`variable` is `op` over the distinct assignments to `local` that satisfy the body, or is tested for it.

    The variables in `outer` are bound before. The others belong to this aggregate, and no other part of the
    clause uses their names. `target` is one of `local`, or None for `count`. The wildcards of a lone atom
    have become local variables; any that remain are projected away.
    """

    variable: str
    op: str
    target: str | None
    body: tuple[Condition, ...]
    outer: tuple[str, ...]
    local: tuple[str, ...]


Condition = Atom | Absence | Comparison | Matching | Enumeration | Aggregation


@frozen
class Clause:
    """One head, and a body that can be evaluated from left to right, with its atoms in source order."""

    head: Atom
    body: tuple[Condition, ...]
    kinds: Mapping[str, Kind]
    """The kind of every variable, those of aggregates included."""


@frozen
class Relation:
    name: str
    kinds: tuple[Kind, ...]
    eqrel: bool = False
    inline: bool = False
    """A hint. It may stand on any relation, even one that cannot be inlined."""
    subsumed: str | None = None
    """The relation that derives the rows that subsumption removes from this one."""
    limit: int | None = None
    """The size at which its stratum stops."""
    in_rounds: bool = False
    """Its stratum has subsumption or a limit, so the round in which a row is derived may matter."""


@frozen
class Stratum:
    """A strongly connected component of relations, with the clauses that derive them."""

    relations: tuple[str, ...]
    clauses: tuple[Clause, ...]


@frozen
class Checked:
    """A well-typed, safe and stratified program. Evaluators share it, and must not change it."""

    relations: Mapping[str, Relation]
    strata: tuple[Stratum, ...]
    """Every relation is in one, after those that it depends on."""
    facts: Mapping[str, Sequence[Row]]
    """The facts in the program's text, for the relations that have any. They may repeat."""
    tables: tuple[Table, ...]
    outputs: tuple[str, ...]
    counted: tuple[str, ...]
    """The relations under `.printsize` that are not outputs too."""
    written: Program
    """The program as written, but with its components instantiated, its overloads resolved, and inline
    relations that do not bind their variables replaced. Its facts are in `facts`."""
