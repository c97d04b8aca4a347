"""Declarations for textbook Datalog, which has none of its own."""

from dataclasses import replace

from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Column,
    Comparison,
    Constant,
    Declaration,
    Match,
    Operation,
    Program,
    Range,
    Term,
    Variable,
)
from twinrun.languages.datalog.values import Value
from twinrun.languages.datalog.walk import Node, descendants
from twinrun.languages.source import Position

_Slot = str | tuple[str, int] | tuple[int, str]
"""Something that has a type: a kind itself, a relation's column, or a numbered rule's variable."""


def with_declarations(program: Program) -> Program:
    """Declare each relation by its first use, and make each derived one an output.

    Where uses conflict the first wins, and the static checks then point at the other.
    """
    inference = _Inference()
    for fact in program.facts:
        inference.use(fact.relation, [_kind(value) for value in fact.row], fact.position)
    for number, rule in enumerate(program.rules):
        for node in descendants([*rule.body, *rule.heads]):
            inference.constrain(node, number)
    derived = dict.fromkeys([head.relation for rule in program.rules for head in rule.heads])
    return replace(program, declarations=inference.declarations(), outputs=tuple(derived))


def _kind(value: Value) -> str:
    return "symbol" if isinstance(value, str) else "number"


class _Inference:
    def __init__(self) -> None:
        self._first_uses: dict[str, tuple[int, Position | None]] = {}
        self._parents: dict[_Slot, _Slot] = {}

    def declarations(self) -> tuple[Declaration, ...]:
        return tuple(
            [
                Declaration(
                    name, tuple([self._column(name, index) for index in range(arity)]), position=position
                )
                for name, (arity, position) in self._first_uses.items()
            ]
        )

    def use(self, relation: str, slots: list[_Slot | None], position: Position | None) -> None:
        self._first_uses.setdefault(relation, (len(slots), position))
        for index, slot in enumerate(slots):
            self._unite((relation, index), slot)

    def constrain(self, node: Node, rule: int) -> None:
        match node:
            case Atom(relation, args, position):
                self.use(relation, [_slot(arg, rule) for arg in args], position)
            case Comparison(_, left, right):
                self._unite(_slot(left, rule), _slot(right, rule))
            case Match(pattern, text):
                self._unite(_slot(pattern, rule), "symbol")
                self._unite(_slot(text, rule), "symbol")
            case Operation("strlen" | "substr", args):
                self._unite(_slot(args[0], rule), "symbol")
            case Operation("to_string" | "to_number"):
                pass
            case Operation(_, args) | Range(args):
                for arg in args:
                    self._unite(_slot(arg, rule), _slot(node, rule))
            case Aggregate("sum", target) if target is not None:
                self._unite(_slot(target, rule), "number")

    def _column(self, relation: str, index: int) -> Column:
        return Column(f"x{index + 1}", "number" if self._root((relation, index)) == "number" else "symbol")

    def _root(self, slot: _Slot) -> _Slot:
        path = []
        while slot in self._parents:
            path.append(slot)
            slot = self._parents[slot]
        self._parents.update(dict.fromkeys(path, slot))
        return slot

    def _unite(self, first: _Slot | None, second: _Slot | None) -> None:
        if first is None or second is None:
            return
        first, second = self._root(first), self._root(second)
        if isinstance(first, str):
            first, second = second, first
        if first != second and not isinstance(first, str):
            self._parents[first] = second


def _slot(term: Term | None, rule: int) -> _Slot | None:
    match term:
        case Variable(name):
            return rule, name
        case Constant(value):
            return _kind(value)
        case Operation("min" | "max", (inner, *_)) | Aggregate("min" | "max", inner) | Cast(inner):
            return _slot(inner, rule)
        case Operation("cat" | "substr" | "to_string"):
            return "symbol"
        case Operation() | Aggregate() | Range():
            return "number"
    return None
