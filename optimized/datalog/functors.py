"""The operations on values, for both Python back ends. One without a value gives None."""

import math
import operator
import struct
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

from twinrun.languages.datalog.cells import leading_number
from twinrun.languages.datalog.values import MAX_NUMBER, MAX_UNSIGNED, MIN_NUMBER, Record, single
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


def substring(text: str, start: int, length: int) -> str | None:
    if start < 0:
        return ""
    end = None if length < 0 else start + length
    try:
        return text[start:end] if text.isascii() else text.encode()[start:end].decode()
    except UnicodeDecodeError:
        return None


def rounded(number: float) -> float | None:
    return single(number) if number == number else None


def float_quotient(a: float, b: float) -> float | None:
    if b:
        return rounded(a / b)
    return math.copysign(math.inf, a) if a else None


def float_power(base: float, exponent: float) -> float | None:
    try:
        return rounded(math.pow(base, exponent))
    except OverflowError:
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf
    except ValueError:
        return None if base else math.inf


def parsed(kind: str, text: str) -> int | float | None:
    found = leading_number(text, kind)
    return found[0] if found else None


def field(record: Record, branch: str, place: int, kind: str) -> Any:
    return record.fields[place] if record.branch == branch and place < len(record.fields) else None


def _bits(number: float) -> int:
    return int.from_bytes(struct.pack("<f", number), "little")


def _from_bits(word: int) -> float | None:
    return rounded(struct.unpack("<f", (word & MAX_UNSIGNED).to_bytes(4, "little"))[0])


def _floats(start: float, stop: float, step: float) -> Iterator[float]:
    if not step:
        yield from [start] * (start != stop)
    while (step > 0 and start < stop) or (step < 0 and stop < start):
        yield start
        if start == (start := single(start + step)):
            raise LimitReached("rows", "the step of this range is too small to change its value")


def numbers(start: Any, stop: Any, step: Any = None) -> Iterable[Any]:
    if step is None:
        step = -1 if stop < start else 1
    if type(start) is float:
        return _floats(start, stop, step)
    return range(start, stop, step) if step else range(start, start + (start != stop))


def fold(op: str, values: Collection[Any]) -> Any:
    if op == "count":
        return len(values)
    if op == "sum":
        return wrap(sum(values))
    if op == "unsigned sum":
        return sum(values) & MAX_UNSIGNED
    if op.startswith("float"):
        total = None if math.inf in values and -math.inf in values else single(math.fsum(values))
        if op == "float sum" or total is None:
            return total
        return single(total / len(values)) if values else None
    return OPERATIONS[op](values) if values else None


_ON_EITHER_INTEGER: dict[str, Callable[..., Any]] = {
    "band": operator.and_,
    "bor": operator.or_,
    "bxor": operator.xor,
    "bshr": lambda a, b: a >> (b & 31),
    "land": lambda a, b: 1 if a and b else 0,
    "lor": lambda a, b: 1 if a or b else 0,
    "lxor": lambda a, b: 0 if bool(a) == bool(b) else 1,
    "lnot": lambda a: 0 if a else 1,
    "to_string": str,
    "to_float": single,
    "as_float": _from_bits,
    **dict.fromkeys(("to_number", "as_number"), wrap),
    **dict.fromkeys(("to_unsigned", "as_unsigned"), lambda a: a & MAX_UNSIGNED),
}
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
    "substr": substring,
    "contains": lambda part, text: int(part in text),
    "pack": lambda branch, *fields: Record(branch, fields),
    "field": field,
    "bnot": operator.invert,
    "bshl": lambda a, b: wrap(a << (b & 31)),
    "bshru": lambda a, b: wrap((a & MAX_UNSIGNED) >> (b & 31)),
    **_ON_EITHER_INTEGER,
    **{f"unsigned {op}": function for op, function in _ON_EITHER_INTEGER.items()},
    "unsigned +": lambda a, b: (a + b) & MAX_UNSIGNED,
    "unsigned -": lambda a, b: (a - b) & MAX_UNSIGNED,
    "unsigned *": lambda a, b: (a * b) & MAX_UNSIGNED,
    "unsigned /": lambda a, b: a // b if b else None,
    "unsigned %": lambda a, b: a % b if b else None,
    "unsigned ^": lambda a, b: pow(a, b, MAX_UNSIGNED + 1),
    "unsigned bnot": lambda a: a ^ MAX_UNSIGNED,
    "unsigned bshl": lambda a, b: (a << (b & 31)) & MAX_UNSIGNED,
    "unsigned bshru": _ON_EITHER_INTEGER["bshr"],
    "float +": lambda a, b: rounded(a + b),
    "float -": lambda a, b: rounded(a - b),
    "float *": lambda a, b: rounded(a * b),
    "float /": float_quotient,
    "float ^": float_power,
    "float neg": lambda a: 0.0 - a,
    "float to_float": single,
    "float to_number": lambda a: int(a) if MIN_NUMBER <= a <= MAX_NUMBER else None,
    "float to_unsigned": lambda a: int(a) if -1 < a <= MAX_UNSIGNED else None,
    "float to_string": "{:f}".format,
    "float as_number": lambda a: wrap(_bits(a)),
    "float as_unsigned": _bits,
    "symbol to_string": str,
    **{f"symbol to_{kind}": partial(parsed, kind) for kind in ("number", "unsigned", "float")},
}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
