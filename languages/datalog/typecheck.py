"""The kinds of a clause's variables, and the refusal of wrong arities and types."""

from collections.abc import Iterable

from twinrun.languages.datalog.alternatives import Signed
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Kind, Matching
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.syntax import (
    Atom,
    Cast,
    Comparison,
    Constant,
    Operation,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.source import Position, Rejected


def infer_kinds(
    head: Atom, body: Iterable[Condition], casts: Iterable[Cast], schema: Schema
) -> dict[str, Kind]:
    """The body must be in a safe order: each variable then gets its kind where it is bound."""
    checker = _Checker(schema, head.position)
    checker.conditions(body)
    checker.atom(head)
    for cast in casts:
        checker.require(cast.term, schema.kind(cast.type, cast.position))
    return checker.kinds


def check_subtypes(head: Atom, conjunction: list[Signed], schema: Schema) -> None:
    """Refuse a variable that stands in columns whose types have no value in common."""
    types: dict[str, set[str]] = {}
    for atom in [*[literal for holds, literal in conjunction if holds and isinstance(literal, Atom)], head]:
        for arg, column in zip(atom.args, schema.declarations[atom.relation].columns, strict=True):
            if isinstance(arg, Variable):
                for other in sorted(types.setdefault(arg.name, set())):
                    if not schema.overlap(other, column.type):
                        message = f"{arg.name} is a {other}, not a {column.type}; convert it with as()"
                        raise Rejected("type", message, arg.position)
                types[arg.name].add(column.type)


class _Checker:
    def __init__(self, schema: Schema, position: Position | None) -> None:
        self.kinds: dict[str, Kind] = {}
        self._schema = schema
        self._position = position

    def conditions(self, conditions: Iterable[Condition]) -> None:
        for condition in conditions:
            match condition:
                case Atom():
                    self.atom(condition)
                case Comparison():
                    left, right = condition.left, condition.right
                    if isinstance(left, Variable) and left.name not in self.kinds:
                        left, right = right, left
                    self.require(right, self._kind(left))
                case Absence():
                    self.atom(condition.atom)
                case Matching():
                    self.require(condition.pattern, "symbol")
                    self.require(condition.text, "symbol")
                case Enumeration():
                    for term in (
                        condition.start,
                        condition.stop,
                        condition.step,
                        Variable(condition.variable),
                    ):
                        if term is not None:
                            self.require(term, "number")
                case Aggregation():
                    self.conditions(condition.body)
                    kind = "number" if condition.target is None else self.kinds[condition.target]
                    if condition.op == "sum" and kind != "number":
                        raise Rejected("type", "this rule sums symbols, not numbers", self._position)
                    self.require(Variable(condition.variable), kind)

    def atom(self, atom: Atom) -> None:
        kinds = self._schema.column_kinds(atom.relation, len(atom.args), atom.position)
        for arg, kind in zip(atom.args, kinds, strict=True):
            fits = type(arg) is Variable and self.kinds.setdefault(arg.name, kind) == kind
            if not fits and type(arg) is not Wildcard:
                self.require(arg, kind)

    def require(self, term: Term, wanted: Kind) -> None:
        found = self.kinds.setdefault(term.name, wanted) if isinstance(term, Variable) else self._kind(term)
        if found != wanted:
            name = term.name.partition("$")[0] if isinstance(term, Variable) else ""
            message = f"{name or 'this'} is a {found}, but a {wanted} is needed here"
            raise Rejected("type", message, term.position or self._position)

    def _kind(self, term: Term) -> Kind:
        if isinstance(term, Variable):
            return self.kinds[term.name]
        if isinstance(term, Constant):
            return "number" if isinstance(term.value, int) else "symbol"
        assert isinstance(term, Operation), "lowering leaves no other term"
        operands: Kind = "symbol" if term.op in ("cat", "strlen") else "number"
        rest = term.args
        if term.op in ("min", "max"):
            operands, rest = self._kind(rest[0]), rest[1:]
        for arg in rest:
            self.require(arg, operands)
        return "number" if term.op == "strlen" else operands
