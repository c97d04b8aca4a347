"""The values of cells: numbers, unsigned numbers, floats, symbols and records.

Each can be a 32-bit word whose bits tell it from all others: floats have one zero and no NaN, and symbols and
records can be numbered.
"""

from __future__ import annotations

import math
from ctypes import c_float
from typing import Any

from twinrun.languages.outcome import LimitReached

MIN_NUMBER = -(1 << 31)
MAX_NUMBER = (1 << 31) - 1
MAX_UNSIGNED = (1 << 32) - 1
MAX_RECORD_DEPTH = 10_000


class Unsigned(int):
    """Written `1u`. In a column, whose type says what it is, a plain `int` does as well."""

    __slots__ = ()


class Record:
    """`[1, 2]` has the branch "", `$Pair(1, 2)` the branch "$Pair", and `nil` the branch "nil".

    The hash is kept, so that a long list costs no more to look up than a short one.
    """

    __slots__ = ("_hash", "branch", "depth", "fields")

    def __init__(self, branch: str, fields: tuple[Value, ...] = ()) -> None:
        self.branch = branch
        self.fields = fields
        self.depth: int = 1 + max([part.depth for part in fields if type(part) is Record], default=0)
        self._hash = hash((branch, fields))
        if self.depth > MAX_RECORD_DEPTH:
            raise LimitReached("record", f"a record is nested more than {MAX_RECORD_DEPTH} deep")

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if type(other) is not Record or self._hash != other._hash:
            return False
        return self is other or _first_difference(self, other) is None

    def __lt__(self, other: Record) -> bool:
        """An order for printing. Programs cannot ask for it."""
        difference = _first_difference(self, other)
        return difference is not None and bool(difference[0] < difference[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Record, (self.branch, self.fields)

    def __repr__(self) -> str:
        return f"Record({self.branch!r}, {self.fields!r})"


def _first_difference(left: Record, right: Record) -> tuple[Any, Any] | None:
    pending: list[tuple[Any, Any]] = [(left, right)]
    seen = set()
    while pending:
        a, b = pending.pop()
        if type(a) is not Record or type(b) is not Record:
            if a != b:
                return a, b
        elif a is not b and (id(a), id(b)) not in seen:
            seen.add((id(a), id(b)))
            if a.branch != b.branch or len(a.fields) != len(b.fields):
                return (a.branch, len(a.fields)), (b.branch, len(b.fields))
            pending += zip(a.fields[::-1], b.fields[::-1], strict=True)
    return None


Value = int | str | float | Record
NIL = Record("nil")


def single(number: float) -> float:
    """The nearest 32-bit float. Adding zero takes the sign from a zero."""
    return c_float(number).value + 0.0


def float_literal(number: float) -> str:
    """The shortest digits that read back, without the exponent that the syntax lacks."""
    from decimal import Decimal

    if math.isinf(number):
        return f"({math.copysign(1, number)} / 0.0)"
    digits = next(text for places in range(9) if single(float(text := f"{number:.{places}e}")) == number)
    text = f"{Decimal(digits):f}"
    return text if "." in text else f"{text}.0"
