"""Values and frames. Nil is None, a number is a `float`, a symbol is a `str` and a string is a `Text`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from twinrun.languages.lisp import errors, limits
from twinrun.languages.lisp.answers import Cell, Opaque, View
from twinrun.languages.lisp.syntax import NOWHERE, Datum, Form, Text
from twinrun.languages.source import Position, Source


@dataclass(eq=False, repr=False, slots=True)
class Pair:
    car: Value
    cdr: Value
    position: Position | None = None
    readers: int = 0
    """How many running forms and bodies it is a part of. While there is one, it cannot be changed."""


@dataclass(eq=False, repr=False, slots=True)
class Frame:
    variables: dict[str, Value]
    parent: Frame | None

    def holder(self, name: str) -> Frame | None:
        """The nearest frame that has the name at this moment."""
        frame: Frame | None = self
        while frame is not None and name not in frame.variables:
            frame = frame.parent
        return frame


@dataclass(eq=False, repr=False, slots=True)
class Closure:
    parameters: Value
    body: Value
    frame: Frame
    is_macro: bool


@dataclass(frozen=True, slots=True)
class SpecialForm:
    name: str


@dataclass(frozen=True, slots=True)
class Builtin:
    name: str


Value: TypeAlias = Pair | Closure | SpecialForm | Builtin | Text | str | float | None

_TYPE_NAMES = {
    type(None): "nil",
    float: "number",
    Text: "string",
    str: "symbol",
    Pair: "pair",
    SpecialForm: "prim",
    Builtin: "cfunction",
}


def type_name(value: Value) -> str:
    if isinstance(value, Closure):
        return "macro" if value.is_macro else "function"
    return _TYPE_NAMES[type(value)]


def first(value: Value) -> Value:
    return value.car if isinstance(value, Pair) else None


def rest(value: Value) -> Value:
    return value.cdr if isinstance(value, Pair) else None


def second(value: Value) -> Value:
    return first(rest(value))


def make_list(items: Sequence[Value], tail: Value = None) -> Value:
    for item in reversed(items):
        tail = Pair(item, tail)
    return tail


def spine(value: Value) -> tuple[list[Pair], Value]:
    """The pairs of a list itself, and the atom that ends it."""
    pairs: list[Pair] = []
    while isinstance(value, Pair):
        # Within a cycle, the pair at place 2n is sooner or later the one at place n.
        if pairs and value is pairs[len(pairs) // 2]:
            raise limits.cyclic()
        pairs.append(value)
        value = value.cdr
    return pairs, value


def items_of(value: Value, what: str) -> list[Value]:
    """The items of a list that must be proper."""
    pairs, tail = spine(value)
    if tail is not None:
        raise errors.dotted(what)
    return [pair.car for pair in pairs]


def from_datum(datum: Datum, source: Source | None) -> Value:
    if not isinstance(datum, Form):
        return datum
    items = [from_datum(item, source) for item in datum.items]
    position = source.at(datum.offset) if source and datum.offset != NOWHERE else None
    return Pair(items[0], make_list(items[1:], from_datum(datum.tail, source)), position)


def view(value: Value) -> View:
    match value:
        case Pair():
            return Cell(value, value.car, value.cdr)
        case Closure():
            return Opaque(type_name(value))
        case SpecialForm() | Builtin():
            return Opaque(type_name(value), value.name)
    return value
