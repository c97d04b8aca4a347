"""OPA's numbers: exact decimals that pass through a binary float of 64 significant bits in arithmetic."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import count

from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.core import MAX_NUMBER_BITS
from twinrun.languages.rego.values import Number, Scientific


def is_whole(number: Number) -> bool:
    return number == int(number)


def _unit(size: Fraction, base: int, digits: int) -> Fraction:
    """The value of the last of a positive number's first `digits` digits."""
    guess = math.floor(math.log(size.numerator, base) - math.log(size.denominator, base))
    leading = max(power for power in (guess - 1, guess, guess + 1) if Fraction(base) ** power <= size)
    return Fraction(base) ** (leading + 1 - digits)


def binary(number: Number | Fraction, bits: int = 64) -> Fraction:
    """The nearest binary float, with ties to even."""
    exact = Fraction(number)
    if not exact:
        return exact
    unit = _unit(abs(exact), 2, bits)
    return round(exact / unit) * unit


def decimal(exact: Fraction, bits: int = 64) -> Number:
    """Round to a binary float, and give the shortest decimal within half a unit of its last place."""
    size = abs(binary(exact, bits))
    if not size:
        return 0
    bounded(max(size.numerator, size.denominator))
    last_bit = _unit(size, 2, bits)
    even = size / last_bit % 2 == 0
    for digits in count(1):
        unit = _unit(size, 10, digits)
        nearest_first = [round(size / unit), math.floor(size / unit), math.ceil(size / unit)]
        for multiple in nearest_first:
            error = abs(multiple * unit - size)
            if error < last_bit / 2 or (even and error == last_bit / 2):
                return _written(multiple * unit if exact > 0 else -multiple * unit)
    raise AssertionError("a binary float has a finite decimal form")


def _written(number: Fraction) -> Number:
    """As Go's `%g` does, with an exponent for a fraction below 0.0001 or above a million."""
    if not (places := next(places for places in count() if (number * 10**places).denominator == 1)):
        return int(number)
    plain = Decimal(f"{number * 10**places}e-{places}")
    if Fraction(1, 10_000) <= abs(number) < 1_000_000:
        return plain
    first, *rest = map(str, plain.as_tuple().digits)
    return Scientific(f"{'-' * (number < 0)}{first}{'.' * bool(rest)}{''.join(rest)}e{plain.adjusted():+03}")


def bounded(number: int) -> int:
    if number.bit_length() > MAX_NUMBER_BITS:
        raise LimitReached("number", f"a number needs more than {MAX_NUMBER_BITS} bits")
    return number
