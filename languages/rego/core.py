"""The core form that evaluators run: names resolved, calls and references flat, statements in a safe order.

Every variable is bound once, at its `Bind`, before any `Var` reads it. A term that holds a `Bind` is a
pattern. Where a statement's `result` is None, the statement holds if its value is not false.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from twinrun.languages.records import frozen
from twinrun.languages.rego.syntax import Collection
from twinrun.languages.rego.values import Value
from twinrun.languages.source import Position

CONFLICT = "eval_conflict_error"
TYPE_ERROR = "eval_type_error"
BUILTIN_ERROR = "eval_builtin_error"

TEMPLATE = "internal.template_string"
"""Joins the parts of a template string. Each argument is an array: of the part's value, or empty."""

Path: TypeAlias = tuple[Value, ...]
Root: TypeAlias = Literal["input", "data"]


@frozen
class Const:
    value: Value


@frozen
class Var:
    name: str


@frozen
class Bind:
    name: str


@frozen
class Build:
    """An array, a set or an object. An object's items are its keys and values in turn."""

    kind: Collection
    items: tuple[Term, ...]


Term: TypeAlias = Const | Var | Bind | Build


@frozen
class Match:
    result: Term | None
    term: Term


@frozen
class Lookup:
    """Follows a path. A step that is a pattern visits each key that it matches."""

    result: Term | None
    root: Root | Term
    path: tuple[Term, ...]


@frozen
class Call:
    """`function` is a builtin, a key of `Program.functions`, or a host's builtin, which cannot run."""

    result: Term | None
    function: str
    args: tuple[Term, ...]


@frozen
class Collect:
    """A comprehension. The head of an object's is its key and its value."""

    result: Term
    kind: Collection
    head: tuple[Term, ...]
    body: Body


@frozen
class Not:
    body: Body


@frozen
class Every:
    key: Bind
    value: Bind
    domain: Term
    body: Body


@frozen
class Patch:
    """`with input.a.b as value`, or the same for `data`."""

    root: Root
    path: Path
    value: Term


@frozen
class Mock:
    """`with function as value`, or as the function of that name."""

    function: str
    value: Term | str


@frozen
class With:
    changes: tuple[Patch | Mock, ...]
    body: Body


Statement: TypeAlias = Match | Lookup | Call | Collect | Not | Every | With
Body: TypeAlias = tuple[Statement, ...]


@frozen
class Rule:
    """One definition. `keys` is the part of its head from the first step that is not a constant."""

    params: tuple[Term, ...]
    keys: tuple[Term, ...]
    value: Term
    body: Body
    contains: bool = False
    otherwise: tuple[Rule, ...] = ()
    places: tuple[Position | None, ...] = field(default=(), compare=False, repr=False)
    """Where each statement of the body comes from, and then where the head does."""


Kind: TypeAlias = Literal["package", "complete", "function", "set", "object"]


@dataclass(eq=False, slots=True)
class Node:
    """A place under `data`, with the rules that define it. Only a package or an object has children."""

    path: Path
    kind: Kind = "package"
    rules: list[Rule] = field(default_factory=list)
    default: Rule | None = None
    children: dict[Value, Node] = field(default_factory=dict)

    def subtree(self) -> list[Node]:
        nodes = [self]
        for node in nodes:
            nodes.extend(node.children.values())
        return nodes

    def branches(self) -> list[Rule]:
        """Every rule, `else` and default."""
        branches = [branch for rule in self.rules for branch in (rule, *rule.otherwise)]
        return [*branches, self.default] if self.default else branches


@dataclass(frozen=True, eq=False, slots=True)
class Program:
    root: Node
    functions: dict[str, Node]
    query: Rule
    single: bool
    """Whether the query asks for one value. Otherwise its answer is the set of its values."""


def statements(body: Body) -> Iterator[Statement]:
    """Every statement, the nested ones included."""
    for statement in body:
        yield statement
        if isinstance(statement, (Collect, Not, Every, With)):
            yield from statements(statement.body)


def is_pattern(term: Term) -> bool:
    if isinstance(term, Build):
        return any([is_pattern(item) for item in term.items])
    return isinstance(term, Bind)


def terms_of(statement: Statement) -> tuple[Term, ...]:
    """The terms of a statement, without those of its nested body."""
    if isinstance(statement, Lookup):
        terms = statement.path if isinstance(statement.root, str) else (statement.root, *statement.path)
    elif isinstance(statement, Call):
        terms = statement.args
    elif isinstance(statement, Match):
        terms = (statement.term,)
    elif isinstance(statement, Collect):
        terms = statement.head
    elif isinstance(statement, Every):
        return statement.domain, statement.key, statement.value
    elif isinstance(statement, With):
        return tuple([change.value for change in statement.changes if not isinstance(change.value, str)])
    else:
        return ()
    return terms if statement.result is None else (*terms, statement.result)


def variables(body: Body, *head: Term) -> tuple[set[str], set[str]]:
    """The names that a body and some terms read from outside, and the names that they bind, at any depth."""
    read, bound = set(), set()
    terms = [*head]
    for statement in statements(body):
        terms += terms_of(statement)
    for term in terms:
        if isinstance(term, Var):
            read.add(term.name)
        elif isinstance(term, Bind):
            bound.add(term.name)
        elif isinstance(term, Build):
            terms += term.items
    return read - bound, bound


MAX_RANGE = 10_000_000
"""The longest array that `numbers.range` builds."""
MAX_NUMBER_BITS = 14_000
"""The size of the largest number that arithmetic yields."""
FRAMES = 100_000
"""The depth of Python calls that an evaluation may reach, through rules that need one another."""
