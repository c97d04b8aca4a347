"""What each operator, functor and aggregate gives. One that has no value gives None."""

import math
import struct
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from twinrun.languages.datalog.cells import leading_number
from twinrun.languages.datalog.values import Unsigned, Value, single
from twinrun.languages.outcome import LimitReached

MAX_SYMBOL_LENGTH = 1_000_000

_WORD = 1 << 32
_LEAST = {"number": -(1 << 31), "unsigned": 0}
_FORMATS = {"number": "i", "unsigned": "I", "float": "f"}


class Functors:
    def __init__(self, note: Callable[[str], None]) -> None:
        """`note` hears of each result that C leaves undefined, or that is ours to choose."""
        self._note = note

    def apply(self, op: str, kind: str, args: list[Any]) -> Value | None:
        """`kind` is that of the first operand."""
        match op, *args:
            case "min" | "max", *_:
                return self.fold(op, kind, args)
            case "cat" | "+", str(), *_:
                if sum(map(len, args)) > MAX_SYMBOL_LENGTH:
                    raise LimitReached("symbol", f"a symbol has more than {MAX_SYMBOL_LENGTH} characters")
                return "".join(args)
            case "strlen", str(text):
                return len(text.encode())
            case "contains", str(part), str(text):
                return int(part in text)
            case "substr", str(text), start, length:
                try:
                    return text.encode()[start % _WORD :][: length % _WORD].decode()
                except UnicodeDecodeError:
                    return self._undefined("a substr that splits a character")
            case "to_string", value:
                return f"{value:.6f}" if kind == "float" else str(value)
            case "to_number" | "to_unsigned" | "to_float", value:
                return self._converted(value, op.removeprefix("to_"))
            case "as_number" | "as_unsigned" | "as_float", value:
                wanted = op.removeprefix("as_")
                [number] = struct.unpack(_FORMATS[wanted], struct.pack(_FORMATS[kind], value))
                return self._fitted(number, wanted)
        result = _on_floats(op, args) if kind == "float" else _on_integers(op, args)
        if result is None:
            return self._undefined("a zero divisor")
        if op == "^" and kind != "float" and not _is_small_power(args[0], args[1], kind):
            self._note("a power that wraps")
        return self._fitted(result, kind)

    def fold(self, op: str, kind: str, values: list[Any]) -> Value | None:
        if op in ("min", "max"):
            extreme: Value | None = min(values, default=None) if op == "min" else max(values, default=None)
            return extreme
        if kind != "float":
            return self._fitted(sum(values), kind)
        if op == "mean" and not values:
            return None
        if not all(map(math.isfinite, values)):
            return self._fitted(sum(values), kind)
        # Rounded once, the sum is the same in any order. So is a running sum, if no step rounds.
        exact = list(map(Fraction, values))
        unit = min([Fraction(v.numerator & -v.numerator, v.denominator) for v in exact if v], default=1)
        if len(values) > 2 and sum(map(abs, exact)) / unit > 1 << 24:
            self._note("a sum of floats that depends on their order")
        total = single(float(sum(exact)))
        return self._fitted(total / len(values) if op == "mean" else total, kind)

    def range(self, start: Any, stop: Any, step: Any = None) -> Iterator[Value]:
        step = (1 if start < stop else -1) if step is None else step
        if step == 0 and start != stop:
            yield start
        while step and (start < stop if step > 0 else start > stop):
            yield start
            following = single(start + step) if isinstance(start, float) else start + step
            if following == start:
                raise LimitReached("rows", "the step of this range is too small to change its value")
            start = following
        if not isinstance(stop, float) and step not in (1, -1) and not -(1 << 31) <= start < 1 << 31:
            self._note("a range that steps past the last number")

    def _converted(self, value: Any, kind: str) -> Value | None:
        if isinstance(value, str):
            found = leading_number(value, kind)
            return found[0] if found else self._undefined("a symbol that is no number")
        if (
            isinstance(value, float)
            and kind != "float"
            and not _LEAST[kind] - 1 < value < _LEAST[kind] + _WORD
        ):
            return self._undefined("a float that does not fit")
        return self._fitted(value, kind)

    def _fitted(self, number: Any, kind: str) -> Value | None:
        if kind != "float":
            wrapped = (int(number) - _LEAST[kind]) % _WORD + _LEAST[kind]
            return Unsigned(wrapped) if kind == "unsigned" else wrapped
        if math.isnan(number):
            return self._undefined("NaN")
        if single(number) == 0 and math.copysign(1, number) < 0:
            self._note("negative zero")
        return single(number)

    def _undefined(self, what: str) -> Value | None:
        self._note(what)
        return None


def _is_small_power(a: int, b: int, kind: str) -> bool:
    return abs(a) <= 1 or b < 0 or (b <= 32 and _LEAST[kind] <= a**b < _LEAST[kind] + _WORD)


def _on_integers(op: str, args: list[int]) -> int | None:
    a, b = args[0], args[-1]
    match op:
        case "+":
            return a + b
        case "-":
            return a - b
        case "*":
            return a * b
        case "/" if b != 0:
            return _quotient(a, b)
        case "%" if b != 0:
            return a - b * _quotient(a, b)
        case "^" if b >= 0:
            return pow(a, b, _WORD)
        case "^" if a != 0:
            return pow(a, -b, _WORD) if abs(a) == 1 else 0
        case "neg":
            return -a
        case "band":
            return a & b
        case "bor":
            return a | b
        case "bxor":
            return a ^ b
        case "bnot":
            return -1 - a
        case "bshl":
            return a << b % 32
        case "bshr":
            return a >> b % 32
        case "bshru":
            return a % _WORD >> b % 32
        case "land":
            return a != 0 and b != 0
        case "lor":
            return a != 0 or b != 0
        case "lxor":
            return (a != 0) != (b != 0)
        case "lnot":
            return a == 0
    return None


def _on_floats(op: str, args: list[float]) -> float:
    """In doubles, which hold these results closely enough for the rounding to 32 bits to be right."""
    a, b = args[0], args[-1]
    match op:
        case "+":
            return a + b
        case "-":
            return a - b
        case "*":
            return a * b
        case "/":
            return a / b if b else a * math.inf
        case "^" if a == 0 and b < 0:
            return math.inf
        case "^":
            try:
                return math.pow(a, b)
            except OverflowError:
                return -math.inf if a < 0 and b % 2 == 1 else math.inf
            except ValueError:
                return math.nan
    return -a


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
