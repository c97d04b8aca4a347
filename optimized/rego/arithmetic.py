"""OPA's arithmetic: exact on whole numbers, and otherwise through binary floats of 64 significant bits."""

import decimal
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TypeAlias

from twinrun.languages.outcome import LimitReached, ProgramError
from twinrun.languages.rego.core import BUILTIN_ERROR, MAX_NUMBER_BITS
from twinrun.languages.rego.values import Number, Scientific

Ratio: TypeAlias = tuple[int, int]
"""A numerator, and a positive denominator."""

_WIDE, _DOUBLE = 64, 53
_PRECISIONS = [decimal.Context(digits, decimal.ROUND_HALF_EVEN) for digits in range(1, 23)]


def as_integer(number: Number) -> int | None:
    whole = int(number)
    return whole if whole == number else None


def _checked(whole: int) -> int:
    if whole.bit_length() > MAX_NUMBER_BITS:
        raise LimitReached("number", f"a number needs more than {MAX_NUMBER_BITS} bits")
    return whole


def _scaled(top: int, bottom: int, shift: int) -> Ratio:
    return (top << shift, bottom) if shift > 0 else (top, bottom << -shift)


def _split(ratio: Ratio, bits: int) -> tuple[int, int]:
    """The mantissa and the exponent of the nearest float, with ties to even."""
    size, bottom = abs(ratio[0]), ratio[1]
    exponent = size.bit_length() - bottom.bit_length() - bits
    top, unit = _scaled(size, bottom, -exponent)
    if top >= unit << bits:
        exponent, unit = exponent + 1, unit * 2
    mantissa, rest = divmod(top, unit)
    mantissa += 2 * rest + mantissa % 2 > unit
    if mantissa >> bits:
        mantissa, exponent = mantissa >> 1, exponent + 1
    _checked(1 << abs(exponent))
    return -mantissa if ratio[0] < 0 else mantissa, exponent


def _rounded(ratio: Ratio, bits: int = _WIDE) -> Ratio:
    mantissa, exponent = _split(ratio, bits)
    return _scaled(mantissa, 1, exponent)


def _float(number: Number) -> Ratio:
    return _rounded(number.as_integer_ratio())


def _shortest(ratio: Ratio, bits: int = _WIDE) -> Number:
    """The decimal of the fewest digits that is within half a unit of the nearest float."""
    mantissa, exponent = _split(ratio, bits)
    top, bottom = map(Decimal, _scaled(mantissa, 1, exponent))
    for precision in _PRECISIONS:
        candidate = precision.divide(top, bottom)
        units, unit = _scaled(*candidate.as_integer_ratio(), -exponent)
        if 2 * abs(units - mantissa * unit) + mantissa % 2 <= unit:
            break
    if (whole := as_integer(candidate)) is not None:
        return whole
    digits, power = format(fraction := precision.normalize(candidate), "e").split("e")
    return fraction if -4 <= int(power) < 6 else Scientific(f"{digits}e{int(power):+03}")


def _sum(left: Ratio, right: Ratio) -> Ratio:
    return left[0] * right[1] + right[0] * left[1], left[1] * right[1]


def _product(left: Ratio, right: Ratio) -> Ratio:
    return left[0] * right[0], left[1] * right[1]


def _toward_zero(ratio: Ratio) -> int:
    top, bottom = ratio
    return top // bottom if top >= 0 else -(-top // bottom)


def _operator(
    exact: Callable[[int, int], int], inexact: Callable[[Ratio, Ratio], Ratio]
) -> Callable[[Number, Number], Number]:
    def apply(left: Number, right: Number) -> Number:
        first, second = int(left), int(right)
        if first == left and second == right:
            return _checked(exact(first, second))
        return _shortest(inexact(_float(left), _float(right)))

    return apply


add = _operator(int.__add__, _sum)
subtract = _operator(int.__sub__, lambda left, right: _sum(left, (-right[0], right[1])))
multiply = _operator(int.__mul__, _product)


def divide(left: Number, right: Number) -> Number:
    if not right:
        raise ProgramError(BUILTIN_ERROR, "division by zero")
    top, bottom = _float(right)
    return _shortest(_product(_float(left), (bottom, top) if top > 0 else (-bottom, -top)))


def remainder(left: Number, right: Number) -> int:
    dividend, divisor = as_integer(left), as_integer(right)
    if dividend is None or divisor is None:
        raise ProgramError(BUILTIN_ERROR, "the operands must be whole numbers")
    if not divisor:
        raise ProgramError(BUILTIN_ERROR, "division by zero")
    size = abs(dividend) % abs(divisor)
    return -size if dividend < 0 else size


def absolute(number: Number) -> Number:
    top, bottom = _float(number)
    return _shortest((abs(top), bottom))


def nearest(number: Number) -> int:
    return _toward_zero(_rounded(_sum(_float(number), (-1 if number < 0 else 1, 2))))


def floor(number: Number) -> int:
    top, bottom = _float(number)
    return top // bottom


def ceiling(number: Number) -> int:
    top, bottom = _float(number)
    return -(-top // bottom)


def truncated(number: Number) -> int:
    return number if isinstance(number, int) else _toward_zero(_float(number))


def total(numbers: Sequence[Number]) -> Number:
    wholes = [*map(int, numbers)]
    if wholes == [*numbers]:
        return _checked(sum(wholes))
    running = 0, 1
    for number in numbers:
        running = _rounded(_sum(running, _float(number)))
    return _shortest(running)


def product(numbers: Sequence[Number]) -> Number:
    wholes = [*map(int, numbers)]
    if wholes == [*numbers]:
        exact = 1
        for whole in wholes:
            exact = _checked(exact * whole)
        return exact
    running = 1, 1
    for number in numbers:
        running = _rounded(_product(running, _float(number)), _DOUBLE)
    return _shortest(running, _DOUBLE)
