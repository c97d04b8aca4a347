"""The operations on values, for both Python back ends. One without a value gives None."""

import operator
import re
import warnings
from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any

from twinrun.languages.outcome import LimitReached
from twinrun.optimized.datalog.limits import MAX_SYMBOL_LENGTH


def wrap(number: int) -> int:
    return ((number + 0x80000000) & 0xFFFFFFFF) - 0x80000000


def divide(a: int, b: int) -> int | None:
    # A double holds the quotient of two 32-bit numbers closely enough never to round across a whole number.
    return wrap(int(a / b)) if b else None


def remainder(a: int, b: int) -> int | None:
    if not b:
        return None
    return -(-a % abs(b)) if a < 0 else a % abs(b)


def power(base: int, exponent: int) -> int | None:
    if exponent >= 0 or base in (1, -1):
        return wrap(pow(base, abs(exponent), 0x100000000))
    return 0 if base else None


def concatenate(left: str, right: str) -> str:
    if len(text := left + right) > MAX_SYMBOL_LENGTH:
        raise LimitReached("symbol", f"a symbol has more than {MAX_SYMBOL_LENGTH} characters")
    return text


def matches(pattern: str, text: str) -> bool:
    compiled = _compiled(pattern)
    return compiled is not None and compiled.fullmatch(text) is not None


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> re.Pattern[str] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(pattern, re.ASCII)
    except (re.error, OverflowError, ValueError):
        return None


def numbers(start: int, stop: int, step: int | None = None) -> range:
    if step is None:
        step = -1 if stop < start else 1
    return range(start, stop, step) if step else range(start, start + (start != stop))


def fold(op: str, values: Collection[Any]) -> Any:
    if op == "count":
        return len(values)
    if op == "sum":
        return wrap(sum(values))
    return OPERATIONS[op](values) if values else None


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": lambda a, b: wrap(a + b),
    "-": lambda a, b: wrap(a - b),
    "*": lambda a, b: wrap(a * b),
    "/": divide,
    "%": remainder,
    "^": power,
    "neg": lambda a: wrap(-a),
    "min": min,
    "max": max,
    "cat": concatenate,
    "strlen": lambda text: len(text.encode()),
}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
