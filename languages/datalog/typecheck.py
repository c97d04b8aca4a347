"""The kinds of a clause's variables, and the refusal of wrong arities and types."""

from collections.abc import Iterable
from typing import cast as trusted

from twinrun.languages.datalog.alternatives import Signed
from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Kind, Matching
from twinrun.languages.datalog.declarations import Schema, kind_of
from twinrun.languages.datalog.operators import CONVERSIONS, NUMERIC, ORDERED, OVERLOADS, SIGNATURES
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
from twinrun.languages.datalog.values import MAX_NUMBER, MIN_NUMBER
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
                    self.require(right, kind := self._kind(left))
                    if condition.op not in ("=", "!="):
                        self._allow(kind, ORDERED, condition.op, condition.position)
                case Absence():
                    self.atom(condition.atom)
                case Matching():
                    self.require(condition.pattern, "symbol")
                    self.require(condition.text, "symbol")
                case Enumeration():
                    self._allow(
                        kind := self._kind(condition.start), NUMERIC, "range", condition.start.position
                    )
                    for term in (
                        condition.start,
                        condition.stop,
                        condition.step,
                        Variable(condition.variable),
                    ):
                        if term is not None:
                            self.require(term, kind)
                case Aggregation():
                    self.conditions(condition.body)
                    kind = "number" if condition.target is None else self.kinds[condition.target]
                    wanted, _, op = condition.op.rpartition(" ")
                    if op in ("sum", "mean") and (kind != (wanted or "number") or kind not in NUMERIC):
                        raise Rejected("type", f"this rule sums {kind}s, not numbers", self._position)
                    self._allow(kind, ("float",) if op == "mean" else ORDERED, op, None)
                    self.require(Variable(condition.variable), kind)

    def atom(self, atom: Atom) -> None:
        kinds = self._schema.column_kinds(atom.relation, len(atom.args), atom.position)
        for arg, kind in zip(atom.args, kinds, strict=True):
            fits = type(arg) is Variable and self.kinds.setdefault(arg.name, kind) == kind
            if not fits and type(arg) is not Wildcard:
                self.require(arg, kind)

    def require(self, term: Term, wanted: str) -> None:
        if isinstance(term, Variable):
            self.kinds.setdefault(term.name, trusted(Kind, wanted))
        found = self._kind(term)
        if found != wanted:
            name = term.name.partition("$")[0] if isinstance(term, Variable) else ""
            message = f"{name or 'this'} is a {found}, but a {wanted} is needed here"
            raise Rejected("type", message, term.position or self._position)

    def _kind(self, term: Term) -> Kind:
        if isinstance(term, Variable):
            return self.kinds[term.name]
        if isinstance(term, Constant):
            if type(term.value) is int and not MIN_NUMBER <= term.value <= MAX_NUMBER:
                message = f"numbers have 32 bits: from {MIN_NUMBER} to {MAX_NUMBER}"
                raise Rejected("type", message, term.position or self._position)
            return kind_of(term.value)
        assert isinstance(term, Operation), "lowering leaves no other term"
        return trusted(Kind, self._result(term))

    def _result(self, term: Operation) -> str:
        kind, _, op = term.op.rpartition(" ")
        args = term.args
        if op == "pack":
            for arg in args:
                self._kind(arg)
            return "record"
        if op == "field":
            self.require(args[0], "record")
            return str(trusted(Constant, args[-1]).value)
        if op in SIGNATURES:
            operands, result = SIGNATURES[op]
        else:
            if op in ("min", "max"):
                kind, args = self._kind(args[0]), args[1:]
            self._allow(kind := kind or "number", OVERLOADS.get(op, ORDERED), op, term.position)
            operands = (kind,) * len(args)
            result = kind if op in OVERLOADS else CONVERSIONS.get(op, op.removeprefix("as_"))
        for arg, wanted in zip(args, operands, strict=True):
            self.require(arg, wanted)
        return result

    def _allow(self, kind: str, allowed: tuple[str, ...], op: str, position: Position | None) -> None:
        if kind not in allowed:
            message = f"{op} cannot take a {kind}: a {' or '.join(allowed)} is needed here"
            raise Rejected("type", message, position or self._position)
