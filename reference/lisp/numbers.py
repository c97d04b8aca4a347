"""The eight operators on numbers."""

import math
import operator
from collections.abc import Callable

from twinrun.languages.lisp import errors
from twinrun.reference.lisp.values import Value, type_name

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_ORDERS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def number(builtin: str, value: Value) -> float:
    if not isinstance(value, float):
        raise errors.not_a_number(builtin, type_name(value))
    return value


def calculate(name: str, left: Value, right: Value) -> float:
    a, b = number(name, left), number(name, right)
    if name == "/" and b == 0:
        raise errors.division_by_zero()
    result = _ARITHMETIC[name](a, b)
    return result if math.isfinite(result) else 0.0


def is_ordered(name: str, left: Value, right: Value) -> bool:
    return _ORDERS[name](number(name, left), number(name, right))
