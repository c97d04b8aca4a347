"""`units.*` and `semver.*`."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from twinrun.languages.documents import MAX_DIGITS
from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.library import accepts, failure
from twinrun.languages.rego.values import Number

_QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([-+]?[0-9]+))?([a-zA-Z]*)")
_SCALES: dict[str, int] = {"": 1} | {
    letter + suffix: base**power
    for power, letter in enumerate("kmgtpe", 1)
    for suffix, base in (("", 1000), ("i", 1024))
}
_LABELS = r"[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*"
_VERSION = re.compile(rf"v?([0-9]+)\.([0-9]+)\.([0-9]+)(?:-({_LABELS})?)?(?:\+(?:{_LABELS})?)?")


def _amount(text: str) -> tuple[Fraction, str]:
    found = _QUANTITY.fullmatch(text.replace('"', ""))
    if not found or len((found[2] or "").lstrip("+-")) > 6:
        raise failure("the string is not an amount with a unit")
    if len(found[1]) + abs(int(found[2] or 0)) > MAX_DIGITS:
        raise LimitReached("number", f"a number's digits and its exponent are limited to {MAX_DIGITS}")
    return Fraction(f"{found[1]}e{found[2] or 0}"), found[3]


def _scale(unit: str) -> int:
    if unit not in _SCALES:
        raise failure("the unit is unknown")
    return _SCALES[unit]


def _parse(text: str) -> Number:
    """A fraction is written with ten places."""
    amount, unit = _amount(text)
    amount *= Fraction(0.001) if unit == "m" else _scale(unit.lower())
    if amount.denominator == 1:
        return int(amount)
    return Decimal(f"{'-' * (amount < 0)}{math.floor(abs(amount) * 10**10 + Fraction(1, 2))}e-10")


def _float(exact: Fraction) -> Fraction:
    """Rounded to 64 significant bits."""
    power = Fraction(2) ** (exact.numerator.bit_length() - exact.denominator.bit_length())
    unit: Fraction = power / 2 ** (63 if abs(exact) >= power else 64)
    return round(exact / unit) * unit


def _parse_bytes(text: str) -> int:
    amount, unit = _amount(text.lower())
    return math.trunc(_float(_float(amount) * _scale(unit.removesuffix("b") or unit)))


def _precedence(text: str) -> tuple[list[int], bool, list[tuple[bool, int, str]]]:
    found = _VERSION.fullmatch(text)
    if not found or any(Decimal(part) >= 2**63 for part in found.groups()[:3]):
        raise failure("the string is not a semantic version")
    labels = [
        (False, len(label.lstrip("0")), label.lstrip("0")) if label.isdigit() else (True, 0, label)
        for label in (found[4].split(".") if found[4] else ())
    ]
    return [int(Decimal(part)) for part in found.groups()[:3]], not labels, labels


def _compare(first: str, second: str) -> int:
    left, right = _precedence(first), _precedence(second)
    return (left > right) - (left < right)


FUNCTIONS = {
    "units.parse": _parse,
    "units.parse_bytes": _parse_bytes,
    "semver.is_valid": accepts(_precedence),
    "semver.compare": _compare,
}
