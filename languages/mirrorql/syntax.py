"""The syntax tree of MirrorQL, and the case that holds a program together with its inputs."""

from __future__ import annotations

from dataclasses import field
from typing import Literal

from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.records import frozen
from twinrun.languages.source import Position

Type = Literal["int", "str"]
Value = int | str
Row = tuple[Value, ...]

INT_MIN = -(1 << 31)
INT_MAX = (1 << 31) - 1
RESULT = "result"
ANNOTATIONS = ("input", "output", "external", "inline", "eqrel")


@frozen
class Located:
    at: Position | None = field(default=None, compare=False, repr=False, kw_only=True)

    def children(self) -> tuple[Node, ...]:
        """The formulas, expressions and binders directly inside, in the order in which they are written."""
        return ()


@frozen
class Constant(Located):
    value: Value


@frozen
class Variable(Located):
    name: str


@frozen
class Wildcard(Located):
    pass


@frozen
class Call(Located):
    """A call that stands for its results."""

    name: str
    arguments: tuple[Expr, ...]

    def children(self) -> tuple[Node, ...]:
        return self.arguments


@frozen
class Negate(Located):
    operand: Expr

    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


@frozen
class Binary(Located):
    operator: str
    left: Expr
    right: Expr

    def children(self) -> tuple[Node, ...]:
        return self.left, self.right


@frozen
class Length(Located):
    operand: Expr

    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


@frozen
class Range(Located):
    low: Expr
    high: Expr

    def children(self) -> tuple[Node, ...]:
        return self.low, self.high


Expr = Constant | Variable | Wildcard | Call | Negate | Binary | Length | Range


@frozen
class Binder(Located):
    """A parameter or a quantified variable. It has a type, a value, or in a `let` both."""

    name: str
    type: Type | None
    value: Expr | None = None

    def children(self) -> tuple[Node, ...]:
        return () if self.value is None else (self.value,)


@frozen
class Truth(Located):
    """`any()` or `none()`."""

    holds: bool


@frozen
class Atom(Located):
    """A call that stands for a formula."""

    name: str
    arguments: tuple[Expr, ...]

    def children(self) -> tuple[Node, ...]:
        return self.arguments


@frozen
class Compare(Located):
    operator: str
    left: Expr
    right: Expr

    def children(self) -> tuple[Node, ...]:
        return self.left, self.right


@frozen
class Within(Located):
    """`item in [low .. high]` if closed, and otherwise `item in range(low, high)`."""

    item: Expr
    low: Expr
    high: Expr
    closed: bool

    def children(self) -> tuple[Node, ...]:
        return self.item, self.low, self.high


@frozen
class Among(Located):
    item: Expr
    options: tuple[Expr, ...]

    def children(self) -> tuple[Node, ...]:
        return self.item, *self.options


@frozen
class Matches(Located):
    subject: Expr
    pattern: Expr

    def children(self) -> tuple[Node, ...]:
        return self.subject, self.pattern


@frozen
class Not(Located):
    operand: Formula

    def children(self) -> tuple[Node, ...]:
        return (self.operand,)


@frozen
class And(Located):
    parts: tuple[Formula, ...]

    def children(self) -> tuple[Node, ...]:
        return self.parts


@frozen
class Or(Located):
    parts: tuple[Formula, ...]

    def children(self) -> tuple[Node, ...]:
        return self.parts


@frozen
class Exists(Located):
    binders: tuple[Binder, ...]
    body: Formula

    def children(self) -> tuple[Node, ...]:
        return *self.binders, self.body


@frozen
class Let(Located):
    binder: Binder
    body: Formula

    def children(self) -> tuple[Node, ...]:
        return self.binder, self.body


@frozen
class Forall(Located):
    binders: tuple[Binder, ...]
    guard: Formula | None
    body: Formula

    def children(self) -> tuple[Node, ...]:
        return (*self.binders, self.body) if self.guard is None else (*self.binders, self.guard, self.body)


Formula = Truth | Atom | Compare | Within | Among | Matches | Not | And | Or | Exists | Let | Forall
Node = Expr | Formula | Binder


@frozen
class Attribute(Located):
    name: str
    value: str | None = None


@frozen
class Predicate(Located):
    name: str
    parameters: tuple[Binder, ...]
    result: Type | None
    body: Formula | None
    attributes: tuple[Attribute, ...] = ()

    def marked(self, annotation: str) -> bool:
        return bool(self.attributes) and annotation in [attribute.name for attribute in self.attributes]

    @property
    def columns(self) -> tuple[Binder, ...]:
        """The parameters, after `result` if there is one."""
        if self.result is None:
            return self.parameters
        return (Binder(RESULT, self.result, at=self.at), *self.parameters)

    @property
    def table(self) -> str:
        """The table that an `input` predicate reads."""
        named = [attribute.value for attribute in self.attributes if attribute.name == "id"]
        return self.name if not named or named[0] is None else named[0]


@frozen
class Table(Located):
    name: str
    rows: tuple[Row, ...]


@frozen
class Program:
    """A case: the predicates, the tables for those that are `input`, and the Datalog for the `external`."""

    predicates: tuple[Predicate, ...]
    tables: tuple[Table, ...] = ()
    external: datalog.Program | None = None


def type_of(value: Value) -> Type:
    return "str" if isinstance(value, str) else "int"


def descendants(root: Node) -> list[Node]:
    """The node and all that is under it, level by level."""
    found = [root]
    for node in found:
        found += node.children()
    return found
