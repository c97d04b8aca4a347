"""The syntax tree. A case is a `Program`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.datalog.values import MAX_NUMBER as MAX_NUMBER
from twinrun.languages.datalog.values import MIN_NUMBER as MIN_NUMBER
from twinrun.languages.datalog.values import Record, Value
from twinrun.languages.records import frozen
from twinrun.languages.source import Position


@frozen
class Variable:
    name: str
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Wildcard:
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Constant:
    """A plain `int` stands for a number, an unsigned or a float, whichever its place calls for."""

    value: Value
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Operation:
    """An operator or functor of `operators`."""

    op: str
    args: tuple[Term, ...]
    position: Position | None = field(default=None, compare=False, repr=False)
    kind: str = field(default="number", compare=False, repr=False)
    """That of the first operand, once overloads are resolved."""


@frozen
class Compound:
    """`[a, b]`, `$Branch(a, b)` or `nil`, with the `branch` of a `Record`. It builds or matches one."""

    branch: str
    args: tuple[Term, ...]
    position: Position | None = field(default=None, compare=False, repr=False)
    kinds: tuple[str, ...] | None = field(default=None, compare=False, repr=False)
    """Those of the fields, once overloads are resolved."""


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
    """`count : { body }`, or `sum`, `mean`, `min` or `max` with a target.

    A variable of the target that the body binds is local, even if the rule has another of that name.
    """

    op: str
    target: Term | None
    body: tuple[Literal, ...]
    position: Position | None = field(default=None, compare=False, repr=False)
    kind: str = field(default="number", compare=False, repr=False)
    """That of the result, once overloads are resolved."""


Term = Variable | Wildcard | Constant | Operation | Compound | Cast | Range | Aggregate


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
class Contains:
    """`contains(part, text)`."""

    part: Term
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


Literal = Atom | Comparison | Match | Contains | Truth | Not | Group


@frozen
class Rule:
    heads: tuple[Atom, ...]
    body: tuple[Literal, ...]
    plan: tuple[tuple[int, tuple[int, ...]], ...] = ()
    """A hint: the order of the atoms in each numbered version of the rule."""


@frozen
class Fact:
    """An atom of constants. `p(1 + 1).` is a rule with an empty body."""

    relation: str
    row: Row
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class TypeDeclaration:
    """`.type name <: base` if it is a subtype, and otherwise the alias or union `.type name = a | b`.

    A record or an algebraic type has branches in place of bases.
    """

    name: str
    bases: tuple[str, ...]
    subtype: bool = False
    position: Position | None = field(default=None, compare=False, repr=False)
    branches: tuple[Branch, ...] = ()


@frozen
class Branch:
    """It is named as the `branch` of a `Record` is."""

    name: str
    fields: tuple[Column, ...]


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
    hints: tuple[str, ...] = ()
    """Qualifiers that cannot change an answer, such as `brie` and `magic`."""
    overridable: bool = False


@dataclass(frozen=True, slots=True)
class Directive:
    """An `.input`, `.output`, `.printsize` or `.limitsize` of one relation."""

    kind: str
    relation: str
    parameters: Mapping[str, str]
    position: Position | None = field(compare=False)

    def file_name(self, extension: str) -> str:
        return self.parameters.get("filename", f"{self.relation}{extension}")


@frozen
class ComponentUse:
    """`Name<A, B>`, whose arguments are types or components."""

    name: str
    args: tuple[str, ...] = ()
    position: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Instance:
    """`.init name = Component`."""

    name: str
    component: ComponentUse


@frozen
class Component:
    """`.comp name<parameters> : bases { body }`."""

    name: str
    parameters: tuple[str, ...]
    bases: tuple[ComponentUse, ...]
    body: Program
    overrides: tuple[str, ...] = ()
    position: Position | None = field(default=None, compare=False, repr=False)
    directives: tuple[Directive, ...] = field(default=(), compare=False, repr=False)
    """Only the parser reads these. It gives those of each instance to the whole program."""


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
    subsumptions: tuple[Rule, ...] = ()
    """`a <= b :- body.` has the heads `a` and `b`."""
    limits: tuple[tuple[str, int], ...] = ()
    """The relations under `.limitsize`, each with its size."""
    components: tuple[Component, ...] = ()
    instances: tuple[Instance, ...] = ()
    pragmas: tuple[tuple[str, str], ...] = ()
    """Hints: those that steer magic sets."""
    shows_hints: bool = False
    """Whether hints are part of the case. In a user's file they are not, so any engine can run it."""


def term_of(value: Value) -> Term:
    if isinstance(value, Record):
        return Compound(value.branch, tuple(map(term_of, value.fields)))
    return Constant(value)


def row_of(terms: tuple[Term, ...]) -> Row | None:
    """The values of terms that are written out. None if any is computed."""
    row: list[Value] = []
    for term in terms:
        if isinstance(term, Constant):
            row.append(term.value)
        elif isinstance(term, Compound) and (fields := row_of(term.args)) is not None:
            row.append(Record(term.branch, fields))
        else:
            return None
    return tuple(row)


def with_tables_as_facts(program: Program) -> Program:
    loaded = [Fact(table.relation, row) for table in program.tables for row in table]
    return replace(program, facts=(*program.facts, *loaded), tables=()) if program.tables else program
