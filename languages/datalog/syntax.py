"""The syntax tree. A case is a `Program`."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.records import frozen
from twinrun.languages.source import Position

MIN_NUMBER = -(1 << 31)
MAX_NUMBER = (1 << 31) - 1


@frozen
class Variable:
    name: str
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Wildcard:
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Constant:
    """A 32-bit number, which may be negative, or a symbol."""

    value: int | str
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Operation:
    """`+ - * / % ^` of two terms, `neg` and `strlen` of one, and `min`, `max` and `cat` of two or more."""

    op: str
    args: tuple[Term, ...]
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Cast:
    """`as(term, Type)`."""

    term: Term
    type: str
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Range:
    """`range(start, stop)` or `range(start, stop, step)`."""

    args: tuple[Term, ...]
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Aggregate:
    """`count : { body }`, or `sum`, `min` or `max` with a target.

    A variable of the target that the body binds is local, even if the rule has another of that name.
    """

    op: str
    target: Term | None
    body: tuple[Literal, ...]
    position: Position | None = field(default=None, compare=False, repr=False)


Term = Variable | Wildcard | Constant | Operation | Cast | Range | Aggregate


@frozen
class Atom:
    relation: str
    args: tuple[Term, ...]
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Comparison:
    """One of `= != < <= > >=`."""

    op: str
    left: Term
    right: Term
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Match:
    """`match(pattern, text)`: the whole text matches the regular expression."""

    pattern: Term
    text: Term
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Truth:
    value: bool


@frozen
class Not:
    literal: Literal


@frozen
class Group:
    """`(a, b ; c)`: alternatives, each a conjunction."""

    branches: tuple[tuple[Literal, ...], ...]
    position: Position | None = field(default=None, compare=False, repr=False)


Literal = Atom | Comparison | Match | Truth | Not | Group


@frozen
class Rule:
    heads: tuple[Atom, ...]
    body: tuple[Literal, ...]


@frozen
class Fact:
    """An atom of constants. `p(1 + 1).` is a rule with an empty body."""

    relation: str
    row: Row
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class TypeDeclaration:
    """`.type name <: base` if it is a subtype, and otherwise the alias or union `.type name = a | b`."""

    name: str
    bases: tuple[str, ...]
    subtype: bool = False
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Column:
    name: str
    type: str
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Declaration:
    name: str
    columns: tuple[Column, ...]
    eqrel: bool = False
    inline: bool = False
    position: Position | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Program:
    """A program with its inputs. Textbook programs get inferred declarations and outputs."""

    types: tuple[TypeDeclaration, ...] = ()
    declarations: tuple[Declaration, ...] = ()
    facts: tuple[Fact, ...] = ()
    rules: tuple[Rule, ...] = ()
    outputs: tuple[str, ...] = ()
    sizes: tuple[str, ...] = ()
    """The relations under `.printsize`."""
    tables: tuple[Table, ...] = ()
    """What the `.input` directives loaded."""


def with_tables_as_facts(program: Program) -> Program:
    loaded = [Fact(table.relation, row) for table in program.tables for row in table]
    return replace(program, facts=(*program.facts, *loaded), tables=()) if program.tables else program
