"""JSON as Go writes and reads it. A number keeps its spelling."""

import json
import re
from decimal import Decimal
from typing import Any, NoReturn

from twinrun.languages.documents import MAX_DIGITS
from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.library import accepts, failure, mistyped
from twinrun.languages.rego.limits import allow_text
from twinrun.languages.rego.notation import as_in_json, show_value
from twinrun.languages.rego.values import FALSE, TRUE, Bool, Number, Obj, Scientific, Value

_UNSAFE_IN_HTML = re.compile("[<>&\u2028\u2029]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|([\[{])|([\]}])', re.DOTALL)


def _written(value: Value, line: str, indent: str) -> str:
    """`line` starts a line at this depth, and is empty where all is on one."""
    if isinstance(value, str):
        return _UNSAFE_IN_HTML.sub(
            lambda char: f"\\u{ord(char[0]):04x}", json.dumps(value, ensure_ascii=False)
        )
    if not isinstance(value, tuple | Obj):
        return show_value(value)
    inner, parts, size = line + indent, [], 0
    for item in sorted(value, key=str) if isinstance(value, Obj) else value:
        part = inner + _written(item, inner, indent)
        if isinstance(value, Obj):
            part += (": " if line else ":") + _written(value[item], inner, indent)
        parts.append(part)
        allow_text(size := size + len(part))
    opening, closing = "{}" if isinstance(value, Obj) else "[]"
    return f"{opening}{','.join(parts)}{line if parts else ''}{closing}"


def _with_options(value: Value, options: Obj) -> str:
    for key, option in options.items():
        if not isinstance(option, {"pretty": Bool, "indent": str, "prefix": str}.get(str(key), ())):
            raise mistyped("the options are `pretty`, a boolean, and `indent` and `prefix`, strings")
    if not options or options.get("pretty") is FALSE:
        return _written(as_in_json(value), "", "")
    prefix = str(options.get("prefix", ""))
    return prefix + _written(as_in_json(value), f"\n{prefix}", str(options.get("indent", "\t")))


def number(numeral: str) -> Number:
    digits, marked, exponent = numeral.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 10 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise LimitReached("number", f"a number's digits and its exponent are limited to {MAX_DIGITS}")
    return Scientific(numeral) if marked else Decimal(numeral) if "." in digits else int(numeral)


def _refuse(word: str) -> NoReturn:
    raise failure(f"invalid JSON: {word}")


def _value(read: Any) -> Value:
    if isinstance(read, list):
        return tuple([_value(item) for item in read])
    if isinstance(read, dict):
        return Obj({_value(key): _value(item) for key, item in read.items()})
    if isinstance(read, str):
        return _SURROGATE.sub("\ufffd", read)
    scalar: Value = TRUE if read is True else FALSE if read is False else read
    return scalar


def _unmarshal(text: str) -> Value:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        if (depth := depth + bool(token[1]) - bool(token[2])) > MAX_NESTING:
            raise LimitReached("depth", f"JSON in a string is limited to {MAX_NESTING} levels")
    try:
        return _value(json.loads(text, parse_int=number, parse_float=number, parse_constant=_refuse))
    except json.JSONDecodeError as error:
        _refuse(error.msg)


FUNCTIONS = {
    "json.marshal": lambda value: _with_options(value, Obj()),
    "json.marshal_with_options": _with_options,
    "json.unmarshal": _unmarshal,
    "json.is_valid": accepts(_unmarshal),
}
