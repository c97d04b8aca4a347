"""Refuses a call whose result would be too large, before it is built. Forty doublings fill any memory."""

import re
from collections.abc import Callable
from typing import Any

from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.core import MAX_NUMBER_BITS, MAX_RANGE
from twinrun.languages.rego.values import Number, Obj, Value

MAX_TEXT = 32_000_000
"""The characters in a string that a builtin makes, or in a value that is written out."""
MAX_ANSWER = 2 * MAX_TEXT

_WIDTHS = re.compile(r"%[-+ 0]*([0-9]{0,7})(?:\.([0-9]{0,7}))?")


def allow_text(characters: int) -> None:
    if characters > MAX_TEXT:
        raise LimitReached("size", f"a computed string or value is limited to {MAX_TEXT:,} characters")


def out_of_memory() -> LimitReached:
    """For many results that are each within the limits."""
    return LimitReached("size", "the computed values do not fit in memory")


def allow_items(items: int) -> None:
    if items > MAX_RANGE:
        raise LimitReached("size", f"a computed collection is limited to {MAX_RANGE:,} members")


def allow_value(value: Value) -> None:
    allow_text(weight(value))


def allow_answer(values: list[Value]) -> None:
    if weight(tuple(values)) > MAX_ANSWER:
        raise LimitReached("size", f"an answer is limited to {MAX_ANSWER:,} characters")


def weight(value: Value) -> int:
    """About the length of a value in writing. A part that it holds many times is visited once."""
    known: dict[int, int] = {}
    pending: list[Any] = [whole := (value,)]
    while pending:
        holder = pending.pop()
        if id(holder) in known:
            continue
        total, unknown = 0, []
        for part in (*holder, *holder.values()) if type(holder) is Obj else holder:
            kind, total = type(part), total + 3
            if kind is str:
                total += len(part)
            elif kind is int:
                total += part.bit_length() // 64 * 19
            elif kind in (tuple, frozenset, Obj):
                total += known.get(id(part), 0)
                unknown += [part] * (id(part) not in known)
        if unknown:
            pending += (holder, *unknown)
        else:
            known[id(holder)] = total
    return known[id(whole)]


def _concat(glue: str, parts: Any) -> None:
    allow_text(len(glue) * (len(parts) - 1) + sum([len(part) for part in parts if type(part) is str]))


def _sprintf(template: str, values: tuple[Value, ...]) -> None:
    directives = _WIDTHS.findall(template)
    padding = sum([int(digits) for pair in directives for digits in pair if digits])
    repeats = len(directives) if re.search(r"%[-+ .0-9]*\[", template) else 1
    allow_text(len(template) + padding + repeats * weight(values))


def _range(first: Number, last: Number, step: Number = 1) -> None:
    """A wide number takes the room of several."""
    words = 1 + max(int(first).bit_length(), int(last).bit_length()) // 128
    is_valid = step >= 1 and first == int(first) and last == int(last)
    if is_valid and abs(int(last) - int(first)) // int(step) * words >= MAX_RANGE:
        raise LimitReached("range", f"a range is limited to {MAX_RANGE:,} numbers")


def _shift(number: Number, places: Number) -> None:
    if number and int(number).bit_length() + places > MAX_NUMBER_BITS:
        raise LimitReached("number", f"a number needs more than {MAX_NUMBER_BITS} bits")


def _replace_n(pairs: Obj, text: str) -> None:
    strings = [(old, new) for old, new in pairs.items() if isinstance(old, str) and isinstance(new, str)]
    allow_text(len(text) + sum([text.count(old) * max(len(new) - len(old), 0) for old, new in strings]))


def _written(value: Value, *_: Value) -> None:
    allow_value(value)


def _split(text: str, glue: str, *_: Value) -> None:
    allow_items(text.count(glue))


CHECKS: dict[str, Callable[..., None]] = {
    "concat": _concat,
    "sprintf": _sprintf,
    "replace": lambda text, old, new: allow_text(len(text) + text.count(old) * (len(new) - len(old))),
    "strings.replace_n": _replace_n,
    "array.concat": lambda left, right: allow_items(len(left) + len(right)),
    "array.flatten": lambda items: allow_items(sum([len(x) if type(x) is tuple else 1 for x in items])),
    "bits.lsh": _shift,
    **dict.fromkeys(("split", "strings.split_n", "indexof_n"), _split),
    **dict.fromkeys(("numbers.range", "numbers.range_step"), _range),
    "walk": _written,
    **dict.fromkeys(("json.marshal", "json.marshal_with_options", "yaml.marshal"), _written),
    **dict.fromkeys(("base64.encode", "base64url.encode", "base64url.encode_no_pad", "hex.encode"), _written),
    **dict.fromkeys(("urlquery.encode", "urlquery.encode_object", "glob.quote_meta"), _written),
}
"""Each takes the operands of its builtin, which must be of the right kinds."""
