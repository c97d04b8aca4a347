"""Working out which kind each literal, operator and record in a rule has: `1` may be `1u` or `1.0`.

Where uses conflict the first wins, and the type checker then points at the other. It knows no record types,
so those are checked here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from twinrun.languages.datalog.declarations import Schema, kind_of
from twinrun.languages.datalog.operators import CONVERSIONS, NUMERIC, ORDERED, SIGNATURES
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Contains,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Range,
    Rule,
    Term,
    Truth,
    Variable,
    Wildcard,
    term_of,
)
from twinrun.languages.datalog.values import MAX_UNSIGNED, Record, Unsigned, single
from twinrun.languages.datalog.walk import Node, bindable_names, children, variable_names
from twinrun.languages.source import Position, Rejected

_Make = Callable[[], Any]
"""Builds a node, once all is known."""


class _Slot:
    """Something that has a sort. Slots that must have the same one share a root."""

    def __init__(self, sort: str | None = None) -> None:
        self.sort = sort
        self.parent: _Slot | None = None

    def root(self) -> _Slot:
        root = self
        while root.parent is not None:
            root = root.parent
        if root is not self:
            self.parent = root
        return root


_Scope = dict[str, _Slot]


def resolved(rule: Rule, schema: Schema) -> Rule:
    """The rule with its literals converted, and with the `kind` and `kinds` of its nodes filled in."""
    resolver = _Resolver(schema)
    scope = _own_variables([*rule.heads, *rule.body], {})
    body, heads = resolver.literals(rule.body, scope), resolver.literals(rule.heads, scope)
    resolver.settle()
    return Rule(heads(), body())


def _own_variables(nodes: Iterable[Node], outer: _Scope) -> _Scope:
    """Those that are only in aggregates are left to these."""
    scope, pending = dict(outer), list(nodes)
    for node in pending:
        if isinstance(node, Variable):
            scope.setdefault(node.name, _Slot())
        elif not isinstance(node, Aggregate):
            pending += children(node)
    return scope


class _Resolver:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._records: list[tuple[Compound, _Slot, list[_Slot]]] = []
        self._casts: list[tuple[_Slot, _Slot]] = []

    def literals(self, literals: Sequence[Literal], scope: _Scope) -> _Make:
        made = [self._literal(literal, scope) for literal in literals]
        return lambda: tuple([make() for make in made])

    def settle(self) -> None:
        """What nothing else decides has the type that it is cast to."""
        self._settle_records()
        for inner, outer in reversed(self._casts):
            if inner.root().sort is None:
                self._unite(inner, outer, None)
        self._settle_records()

    def _settle_records(self) -> None:
        """Pass the sorts of records to their fields. Records of no declared type pass them to each other."""
        changed = True
        while changed:
            changed = False
            shapes: dict[tuple[int, int], list[_Slot]] = {}
            for node, slot, fields in self._records:
                if (sort := slot.root().sort) is not None:
                    declared = self._schema.fields(sort, node.branch, len(fields), node.position)
                    others = [_Slot(each) for each in declared]
                else:
                    others = shapes.setdefault((id(slot.root()), len(fields)), fields)
                for own, other in zip(fields, others, strict=True):
                    was_open = own.root().sort is None or (sort is None and other.root().sort is None)
                    changed |= was_open and own.root() is not other.root()
                    self._unite(own, other, node.position)

    def _unite(self, first: _Slot, second: _Slot, position: Position | None) -> None:
        first, second = first.root(), second.root()
        if first is second:
            return
        if first.sort is None:
            first.parent = second
        elif second.sort is None:
            second.parent = first
        elif first.sort != second.sort and not {first.sort, second.sort}.issubset(ORDERED):
            raise Rejected("type", f"this is a {first.sort}, but a {second.sort} is needed here", position)

    def _kind(self, slot: _Slot) -> str:
        root = slot.root()
        if root.sort is None:
            return "record" if any([own.root() is root for _, own, _ in self._records]) else "number"
        return root.sort if root.sort in ORDERED else "record"

    def _literal(self, literal: Literal, scope: _Scope) -> _Make:
        match literal:
            case Atom(relation, args, position):
                self._schema.column_kinds(relation, len(args), position)
                made = self._terms(args, list(map(_Slot, self._schema.sorts[relation])), scope)
                return lambda: Atom(relation, made(), position)
            case Comparison(op, left, right, position):
                sides = self._terms((left, right), [_Slot()] * 2, scope)
                return lambda: Comparison(op, sides()[0], sides()[1], position)
            case Match() | Contains():
                texts = self._terms(children(literal), [_Slot("symbol")] * 2, scope)
                return lambda: type(literal)(texts()[0], texts()[1], literal.position)
            case Not(inner):
                negated = self._literal(inner, scope)
                return lambda: Not(negated())
            case Group(branches, position):
                parts = [self.literals(branch, scope) for branch in branches]
                return lambda: Group(tuple([make() for make in parts]), position)
            case Truth():
                return lambda: literal

    def _terms(self, terms: Sequence[Any], slots: Sequence[_Slot], scope: _Scope) -> _Make:
        made = [self._term(term, slot, scope) for term, slot in zip(terms, slots, strict=True)]
        return cache(lambda: tuple([make() for make in made]))

    def _term(self, term: Term, slot: _Slot, scope: _Scope) -> _Make:
        def has(sort: str) -> None:
            self._unite(_Slot(sort), slot, term.position)

        match term:
            case Variable(name):
                self._unite(scope[name], slot, term.position)
                return lambda: term
            case Wildcard():
                return lambda: term
            case Constant(Record() as record):
                return self._term(term_of(record), slot, scope)
            case Constant(value):
                if type(value) is not int:
                    has(kind_of(value))
                return lambda: self._literal_of_kind(term, self._kind(slot))
            case Compound(branch, args):
                if branch.startswith("$"):
                    has(self._schema.owner(branch, term.position))
                fields = [_Slot() for _ in args]
                self._records.append((term, slot, fields))
                parts = self._terms(args, fields, scope)
                return lambda: Compound(branch, parts(), term.position, tuple(map(self._kind, fields)))
            case Operation(op, args):
                slots = [slot] * len(args)
                if op in CONVERSIONS:
                    has(CONVERSIONS[op])
                    slots = [_Slot()]
                elif op in SIGNATURES:
                    has(SIGNATURES[op][1])
                    slots = list(map(_Slot, ["symbol"] * len(args) if op == "cat" else SIGNATURES[op][0]))
                operands = self._terms(args, slots, scope)
                return lambda: Operation(op, operands(), term.position, self._kind(slots[0]))
            case Range(args):
                bounds = self._terms(args, [slot] * len(args), scope)
                return lambda: Range(bounds(), term.position)
            case Cast(inner, type_name):
                has(self._schema.sort(type_name, term.position))
                self._casts.append((source := _Slot(), slot))
                cast = self._term(inner, source, scope)
                return lambda: self._cast(term, cast(), self._kind(source))
            case Aggregate(op, target, body):
                targets = [] if target is None else [target]
                local = _own_variables([*targets, *body], scope)
                for name in set(variable_names(targets)) & bindable_names(body):
                    local[name] = _Slot()
                conditions = self.literals(body, local)
                if op in ("count", "mean"):
                    has("number" if op == "count" else "float")
                aim = self._terms(targets, [slot] * len(targets), local)
                return lambda: Aggregate(op, (*aim(), None)[0], conditions(), term.position, self._kind(slot))

    def _cast(self, cast: Cast, inner: Term, source: str) -> Cast:
        """Between kinds of numbers it keeps the bits, and so is an operation."""
        kind = self._schema.kind(cast.type, cast.position)
        if source != kind and source in NUMERIC and kind in NUMERIC:
            inner = Operation(f"as_{kind}", (inner,), cast.position, source)
        return replace(cast, term=inner)

    def _literal_of_kind(self, constant: Constant, kind: str) -> Constant:
        value = constant.value
        if type(value) is int and kind == "float":
            return Constant(single(value), constant.position)
        if type(value) is int and kind == "unsigned" and 0 <= value <= MAX_UNSIGNED:
            return Constant(Unsigned(value), constant.position)
        return constant
