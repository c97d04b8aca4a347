"""The syntax tree of policies as they are written, and the case that holds them."""

from __future__ import annotations

from dataclasses import field
from typing import Literal, TypeAlias

from twinrun.languages.records import frozen
from twinrun.languages.rego.values import UNDEFINED, Atom, MaybeValue, Obj, Value
from twinrun.languages.source import Position

KEYWORDS = frozenset(
    "as contains default else every false if import in not null package some true with".split()  # noqa: SIM905
)

FUTURE_KEYWORDS = frozenset(["contains", "every", "if", "in"])
"""In Rego v0 these are names, unless a module imports them."""

OPERATORS = {
    "==": (2, "equal"), "!=": (2, "neq"), "<": (2, "lt"), "<=": (2, "lte"), ">": (2, "gt"), ">=": (2, "gte"),
    "|": (3, "or"), "&": (4, "and"),
    "+": (5, "plus"), "-": (5, "minus"), "*": (6, "mul"), "/": (6, "div"), "%": (6, "rem"),
}  # fmt: skip
"""How tightly each operator binds (`in` has 1), and the builtin that it calls."""

Collection: TypeAlias = Literal["array", "set", "object"]


@frozen
class Scalar:
    value: Atom


@frozen
class Var:
    name: str
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Ref:
    """`head.a[b]`. The head is never a scalar, an operator or another reference."""

    head: Term
    path: tuple[Term, ...]


@frozen
class Array:
    items: tuple[Term, ...]


@frozen
class Set:
    items: tuple[Term, ...]


@frozen
class Object:
    pairs: tuple[tuple[Term, Term], ...]


@frozen
class Comprehension:
    kind: Collection
    key: Term | None
    value: Term
    body: Body


@frozen
class Call:
    function: tuple[str, ...]
    args: tuple[Term, ...]
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Binary:
    op: str
    left: Term
    right: Term


@frozen
class Member:
    """`value in domain`, or `key, value in domain`."""

    key: Term | None
    value: Term
    domain: Term


@frozen
class Template:
    """`$"text {term}"`. Each statement is a term, which may have modifiers."""

    parts: tuple[str | Statement, ...]


Term: TypeAlias = (
    Scalar | Var | Ref | Array | Set | Object | Comprehension | Call | Binary | Member | Template
)


@frozen
class Unify:
    op: Literal["=", ":="]
    left: Term
    right: Term


@frozen
class Some:
    names: tuple[Var, ...]


@frozen
class SomeIn:
    key: Term | None
    value: Term
    domain: Term


@frozen
class Every:
    key: Var | None
    value: Var
    domain: Term
    body: Body


Expression: TypeAlias = Term | Unify | Some | SomeIn | Every


@frozen
class With:
    target: Term
    value: Term


@frozen
class Statement:
    expression: Expression
    negated: bool = False
    modifiers: tuple[With, ...] = ()
    at: Position | None = field(default=None, compare=False, repr=False)


Body: TypeAlias = tuple[Statement, ...]


@frozen
class Else:
    value: Term | None
    body: Body
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Rule:
    """`name.path(params) := value if body else ...`. Without a value, the value is true."""

    name: str
    value: Term | None = None
    body: Body = ()
    path: tuple[Term, ...] = ()
    params: tuple[Term, ...] = ()
    contains: bool = False
    default: bool = False
    otherwise: tuple[Else, ...] = ()
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Import:
    path: tuple[str, ...]
    alias: str | None = None
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Module:
    package: tuple[str, ...]
    imports: tuple[Import, ...]
    rules: tuple[Rule, ...]
    at: Position | None = field(default=None, compare=False, repr=False)


@frozen
class Case:
    """A policy, the documents that it reads, and the question that is put to it."""

    modules: tuple[Module, ...]
    query: Body
    input: MaybeValue = UNDEFINED
    data: Obj = field(default_factory=Obj)
    strict: bool = False
    """Whether a failing builtin is an error, and not just undefined."""
    earlier: tuple[Value, ...] = ()
    """Inputs on which an engine decides first, with the same prepared policy. They must not matter."""


def dotted(root: str, *path: Atom) -> Term:
    """The reference `root.a.b`."""
    return Ref(Var(root), tuple([Scalar(step) for step in path])) if path else Var(root)


def extended(term: Term, *steps: Term) -> Ref:
    return Ref(term.head, term.path + steps) if isinstance(term, Ref) else Ref(term, steps)


def names_of(term: Expression) -> tuple[str, ...] | None:
    """The parts of `a.b.c`, or None for any other term."""
    if isinstance(term, Var):
        return (term.name,)
    if isinstance(term, Ref) and isinstance(term.head, Var):
        names = [step.value for step in term.path if isinstance(step, Scalar) and isinstance(step.value, str)]
        if len(names) == len(term.path):
            return (term.head.name, *names)
    return None


def package_query(package: tuple[str, ...]) -> Body:
    return (Statement(dotted("data", *package)),)
