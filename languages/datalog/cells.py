"""Values as text: in the cells of fact files and of printed answers, and for `to_number` and its like."""

import math
import re

from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.values import (
    MAX_NUMBER,
    MAX_UNSIGNED,
    MIN_NUMBER,
    NIL,
    Record,
    Unsigned,
    Value,
    single,
)
from twinrun.languages.outcome import LimitReached

MAX_CELL_LENGTH = 100_000_000

_FLOAT = r"\s*[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf(?:inity)?))"
_INTEGER = r"\s*([+-]?)(?:0x([0-9a-fA-F]+)|0b([01]+)|([0-9]+))"
_LEADING = {
    "float": re.compile(_FLOAT),
    "number": re.compile(_INTEGER),
    "unsigned": re.compile(f"{_INTEGER}u?"),
}
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"', re.DOTALL)
_BRANCH = re.compile(r"\$[\w?.]+|nil|(?=\[)")


def leading_number(text: str, kind: str, start: int = 0) -> tuple[int | float, int] | None:
    """The number that the text begins with, and where it ends. None if there is none, or it does not fit."""
    if (found := _LEADING[kind].match(text, start)) is None:
        return None
    if kind == "float":
        number = single(float(found[0]))
        return None if math.isinf(number) and "i" not in found[0].lower() else (number, found.end())
    digits, base = next((found[g], base) for g, base in ((2, 16), (3, 2), (4, 10)) if found[g])
    whole = int(found[1] + (digits.lstrip("0")[:40] or "0"), base)
    if kind == "unsigned":
        return (Unsigned(whole), found.end()) if 0 <= whole <= MAX_UNSIGNED else None
    return (whole, found.end()) if MIN_NUMBER <= whole <= MAX_NUMBER else None


def show_cell(value: Value) -> str:
    """As Soufflé prints it, except that a symbol in a record is in quotes if it would not read back."""
    pieces: list[str] = []
    pending: list[Value] = [value]
    while pending:
        if not isinstance(part := pending.pop(), Record):
            pieces.append(f"{part:.9g}" if isinstance(part, float) else str(part))
        elif part.branch and not part.fields:
            pieces.append(part.branch)
        else:
            pieces.append(f"{part.branch}(" if part.branch else "[")
            pending.append(")" if part.branch else "]")
            for place, field in reversed(list(enumerate(part.fields))):
                pending += [_in_record(field) if isinstance(field, str) else field, *[", "] * bool(place)]
        if len(pieces) > MAX_CELL_LENGTH // 10:
            raise LimitReached("record", "a record is too large to print")
    return "".join(pieces)


def _in_record(symbol: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", symbol) + '"' if needs_quotes(symbol) else symbol


def needs_quotes(symbol: str) -> bool:
    return re.search(r'[,\])]|\A[\s"]', symbol) is not None


def read_cell(text: str, sort: str, schema: Schema) -> Value:
    """Raises `ValueError`."""
    if sort == "symbol":
        return text
    value, end = _value(text, 0, sort, "", schema)
    if text[end:].strip():
        raise ValueError(f"is no {sort}")
    return value


def _value(text: str, at: int, sort: str, closer: str, schema: Schema) -> tuple[Value, int]:
    """A bare symbol ends at the closer."""
    at = _after_spaces(text, at)
    if sort == "symbol":
        if quoted := _QUOTED.match(text, at):
            return re.sub(r"\\(.)", r"\1", quoted[1]), quoted.end()
        end = text.find(closer, at)
        return (text[at:end], end) if end >= 0 else (text[at:], len(text))
    if sort in _LEADING:
        if (number := leading_number(text, sort, at)) is None:
            raise ValueError(f"is no {sort} of 32 bits")
        return number
    branch = _BRANCH.match(text, at)
    if branch is None or (sorts := schema.branch(sort, branch[0])) is None:
        raise ValueError(f"is no {sort}")
    at, marks = branch.end(), "()" if branch[0] else "[]"
    if branch[0] and not sorts:
        return NIL if branch[0] == "nil" else Record(branch[0]), at + 2 * text.startswith("()", at)
    fields = []
    at = _after(text, at, marks[0], sort)
    for place, own in enumerate(sorts, 1):
        field, at = _value(text, at, own, "," if place < len(sorts) else marks[1], schema)
        fields.append(field)
        at = _after(text, at, ",", sort) if place < len(sorts) else at
    return Record(branch[0], tuple(fields)), _after(text, at, marks[1], sort)


def _after_spaces(text: str, at: int) -> int:
    while text[at : at + 1].isspace():
        at += 1
    return at


def _after(text: str, at: int, mark: str, sort: str) -> int:
    if not text.startswith(mark, at := _after_spaces(text, at)):
        raise ValueError(f"is no {sort}: it lacks a {mark!r}")
    return at + 1
