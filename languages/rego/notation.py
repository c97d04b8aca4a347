"""Values as text: in Rego's own notation, and as the JSON that OPA would print."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeAlias

from twinrun.languages.rego.values import TRUE, Bool, Obj, Scientific, Value

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"
_Rank: TypeAlias = "tuple[int, int | Decimal | str | list[_Rank]]"

_quoted = json.JSONEncoder(ensure_ascii=False).encode


def in_order(values: Iterable[Value]) -> list[Value]:
    """The order in which members and keys are printed. Each evaluator has its own, for evaluating."""
    return sorted(values, key=_rank)


def _rank(value: Value) -> _Rank:
    if isinstance(value, str):
        return 3, value
    if isinstance(value, int | Decimal):
        return 2, value
    if isinstance(value, tuple):
        return 4, [_rank(item) for item in value]
    if isinstance(value, Obj):
        return 5, sorted([_rank(pair) for pair in value.items()])
    if isinstance(value, frozenset):
        return 6, sorted([_rank(item) for item in value])
    return (0, 0) if value is None else (1, value is TRUE)


def show_value(value: Value) -> str:
    if isinstance(value, str):
        return _quoted(value).replace("\ufeff", "\\ufeff")
    if isinstance(value, tuple):
        return f"[{', '.join([show_value(item) for item in value])}]"
    if isinstance(value, Obj):
        return f"{{{', '.join([f'{show_value(key)}: {show_value(value[key])}' for key in in_order(value)])}}}"
    if isinstance(value, frozenset):
        return f"{{{', '.join([show_value(item) for item in in_order(value)])}}}" if value else "set()"
    if isinstance(value, Decimal):
        return _numeral(value)
    if isinstance(value, Bool):
        return value.value
    return "null" if value is None else str(value)


def _numeral(number: Decimal) -> str:
    if isinstance(number, Scientific):
        return number.spelling
    sign, digits, exponent = number.as_tuple()
    if int(exponent) < 0 and number.adjusted() > -20:
        return format(number, "f")
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def as_in_json(value: Value) -> Value:
    """What JSON keeps of a value: a set becomes a sorted array, and a key becomes a string."""
    if isinstance(value, tuple):
        return tuple([as_in_json(item) for item in value])
    if isinstance(value, frozenset):
        return tuple([as_in_json(item) for item in in_order(value)])
    if isinstance(value, Obj):
        return Obj({_json_key(key): as_in_json(value[key]) for key in in_order(value)})
    return value


def _json_key(key: Value) -> str:
    if isinstance(key, str):
        return key
    return json.dumps(to_json(key), ensure_ascii=False, separators=(",", ":"))


def to_json(value: Value) -> Json:
    """For `json.dumps`. A fraction becomes the nearest double."""
    if isinstance(value, tuple | frozenset):
        return [to_json(item) for item in (value if isinstance(value, tuple) else in_order(value))]
    if isinstance(value, Obj):
        return {_json_key(key): to_json(value[key]) for key in in_order(value)}
    if isinstance(value, Decimal):
        return int(value) if value == int(value) or value.adjusted() > 300 else float(value)
    return value is TRUE if isinstance(value, Bool) else value
