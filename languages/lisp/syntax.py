"""Programs as they are written. An engine copies these immutable trees into mutable pairs of its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field
from typing import TypeAlias

from twinrun.languages.records import frozen
from twinrun.languages.source import Source

SPECIAL_FORMS = ("quote", "unquote", "quasiquote", "set", "fn", "macro", "let", "cond", "while", "apply")
ARITHMETIC = ("+", "-", "*", "/")
COMPARISONS = ("<", ">", "<=", ">=", "=")
BUILTINS = (
    *ARITHMETIC,
    *COMPARISONS,
    *("cons", "car", "cdr", "setcar", "setcdr", "list", "type", "print", "parse", "error", "exit", "require"),
)
PREFIXES = {"'": "quote", "`": "quasiquote", ",": "unquote"}

NOWHERE = -1
"""The offset of a form that was not read from a source."""


@frozen
class Text:
    """A string literal."""

    value: str


@frozen
class Form:
    """A list of at least one item. Its tail is nil unless it is dotted, and is never itself a `Form`."""

    items: tuple[Datum, ...]
    tail: Datum = None
    offset: int = field(default=NOWHERE, compare=False, repr=False)


Datum: TypeAlias = Form | Text | str | float | None
"""A `str` is a symbol, a `float` is finite, and None is nil."""


@frozen
class Case:
    """A program. `argv` holds the name of its source, into which all its offsets point."""

    forms: tuple[Datum, ...]
    source: Source = field(default=Source(""), compare=False, repr=False)
    offsets: tuple[int, ...] = field(default=(), compare=False, repr=False)
    """Where each form starts; empty for a program that was not read."""

    def located(self) -> Iterable[tuple[Datum, int]]:
        """Each form with its offset."""
        return zip(self.forms, self.offsets or (NOWHERE,) * len(self.forms), strict=True)


def form(*items: Datum) -> Form:
    return Form(items)


def listed(items: Iterable[Datum], tail: Datum = None, offset: int = NOWHERE) -> Datum:
    """The list of these items before this tail, whether or not there are any, and whatever the tail."""
    if not (items := tuple(items)):
        return tail
    if isinstance(tail, Form):
        return Form(items + tail.items, tail.tail, offset)
    return Form(items, tail, offset)


def data(forms: Iterable[Datum]) -> Iterator[Datum]:
    """Every datum in the forms, lists before their items."""
    pending = list(forms)[::-1]
    while pending:
        yield (datum := pending.pop())
        if type(datum) is Form:
            if datum.tail is not None:
                pending.append(datum.tail)
            pending += datum.items[::-1]
