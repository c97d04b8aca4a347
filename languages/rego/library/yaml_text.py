"""YAML as Go writes and reads it: libyaml's layout, and version 1.1's `yes`, `010` and `1_000`."""

import base64
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cmp_to_key
from typing import Any

import numpy
import yaml

from twinrun.languages.nesting import MAX_NESTING
from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.library import accepts, as_text, failure
from twinrun.languages.rego.library.json_text import number
from twinrun.languages.rego.limits import allow_text, allow_value
from twinrun.languages.rego.notation import as_in_json, show_value
from twinrun.languages.rego.values import FALSE, TRUE, Bool, Obj, Value

_TAG = "tag:yaml.org,2002:"
_WORDS: dict[str, Bool | float | None] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **{form: TRUE for word in ("y", "yes", "on", "true") for form in (word, word.title(), word.upper())},
    **{form: FALSE for word in ("n", "no", "off", "false") for form in (word, word.title(), word.upper())},
    **{sign + word: float(f"{sign}inf") for sign in ("", "+", "-") for word in (".inf", ".Inf", ".INF")},
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
}
_INTEGER = re.compile(r"[-+]?(0[xX][0-9a-fA-F]+|0[oO][0-7]+|0[bB][01]+|(0[0-7]*)|[1-9][0-9]{0,19})")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_TIME = re.compile(
    r"[-+]?[0-9][0-9_]*(:[0-5]?[0-9])+(\.[0-9_]*)?|[0-9]{4}-(0?[1-9]|1[0-2])-(0?[1-9]|[12][0-9]|3[01])"
    r"([Tt][0-9]{1,2}(:[0-9]{1,2}){2}(\.[0-9]+)?(Z|[-+][0-9]{2}:[0-9]{2})"
    r"| [0-9]{1,2}(:[0-9]{1,2}){2}(\.[0-9]+)?)?"
)
_TAGGED: dict[str, Any] = {"null": type(None), "bool": Bool, "int": int, "float": int | float}


def _resolved(text: str) -> Bool | int | float | str | None:
    """What a scalar without quotes means."""
    if text in _WORDS:
        return _WORDS[text]
    digits = text.replace("_", "") if text[0] in "+-0123456789" else text
    if (found := _INTEGER.fullmatch(digits)) and -(2**63) <= (
        whole := int(digits, 8 if found[2] else 0)
    ) < 2**64:
        return whole
    return float(digits) if _FLOAT.fullmatch(digits) and math.isfinite(float(digits)) else text


def _spelled(shortest: str, plain: range, exponent_digits: int) -> str:
    """A float's shortest digits, with an exponent unless that is in the range."""
    exact = Decimal(shortest).normalize()
    if exact.adjusted() in plain:
        return format(exact, "f")
    return f"{format(exact, 'e').partition('e')[0]}e{exact.adjusted():+0{exponent_digits + 1}}"


def _scalar(event: Any) -> Any:
    tag = (event.tag or "").removeprefix(_TAG)
    if tag == "binary":
        with suppress(ValueError):
            return as_text(base64.b64decode(re.sub("[\r\n]", "", event.value), validate=True))
        raise failure("invalid YAML: !!binary is not base64")
    if tag not in _TAGGED:
        return event.value if tag or event.style else _resolved(event.value)
    if not isinstance(value := _resolved(event.value), _TAGGED[tag]):
        raise failure(f"invalid YAML: this is no {tag}")
    return value


def _finite(value: Any) -> Value:
    if isinstance(value, float):
        if not math.isfinite(value):
            raise failure("invalid YAML: a number is not finite")
        return number(_spelled(repr(value), range(-6, 21), 1))
    kept: Value = value
    return kept


def _key(value: Any) -> str:
    if isinstance(value, float):
        if not abs(value) < 3.4028235e38:
            return ".nan" if math.isnan(value) else "-.inf" if value < 0 else ".inf"
        return _spelled(str(numpy.float32(value)), range(-4, 21), 2)
    if value is None or isinstance(value, tuple | Obj):
        raise failure("invalid YAML: a key must be a string, a number or a boolean")
    return value if isinstance(value, str) else show_value(value)


def _read(event: Any, events: Iterator[Any], anchors: dict[str, Any], depth: int) -> Any:
    if depth > MAX_NESTING:
        raise LimitReached("depth", f"YAML in a string is limited to {MAX_NESTING} levels")
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            raise failure(f"invalid YAML: no complete value has the anchor &{event.anchor}")
        return anchors[event.anchor]
    value: Any = [] if isinstance(event, yaml.SequenceStartEvent) else Obj()
    if isinstance(event, yaml.ScalarEvent):
        value = _scalar(event)
    else:
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            first = _read(inner, events, anchors, depth + 1)
            if isinstance(value, list):
                value.append(_finite(first))
                continue
            item = _finite(_read(next(events), events, anchors, depth + 1))
            if first != "<<" or getattr(inner, "style", True):
                value[_key(first)] = item
                continue
            for other in reversed(item) if isinstance(item, tuple) else (item,):
                if not isinstance(other, Obj):
                    raise failure("invalid YAML: << takes a mapping or a list of mappings")
                value.update(other)
    anchors[event.anchor] = value = tuple(value) if isinstance(value, list) else value
    return value


def _unmarshal(text: str) -> Value:
    """The first document. The rest is not read."""
    events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        root = next((event for event in events if isinstance(event, yaml.NodeEvent)), None)
        value = None if root is None else _finite(_read(root, events, {}, 1))
        next(events, None)
    except yaml.YAMLError as error:
        raise failure(f"invalid YAML: {getattr(error, 'problem', 'a character is not allowed')}") from None
    allow_value(value)
    return value


def _key_order(left: str, right: str) -> int:
    """Runs of digits compare as numbers, and letters come after all else."""
    for at, (a, b) in enumerate(zip(left, right, strict=False)):
        if a == b:
            continue
        if a.isalpha() or b.isalpha():
            return -1 if (a.isalpha(), a) < (b.isalpha(), b) else 1
        before = left[len(left[:at].rstrip("0123456789")) : at]
        lead = "1" if "0" in (a, b) and before.strip("0") else "0"
        runs = [re.split("[^0-9]", text[at : at + 18])[0] for text in (left, right)]
        ranks = [(int(lead + run), len(run), char) for run, char in zip(runs, (a, b), strict=True)]
        return -1 if ranks[0] < ranks[1] else 1
    return len(left) - len(right)


def _events(value: Value) -> list[yaml.Event]:
    if isinstance(value, tuple):
        items = [event for item in value for event in _events(item)]
        return [yaml.SequenceStartEvent(None, None, True), *items, yaml.SequenceEndEvent()]
    if isinstance(value, Obj):
        keys = sorted(map(str, value), key=cmp_to_key(_key_order))
        items = [event for key in keys for part in (key, value[key]) for event in _events(part)]
        return [yaml.MappingStartEvent(None, None, True), *items, yaml.MappingEndEvent()]
    text, style = value if isinstance(value, str) else show_value(value), None
    if isinstance(value, str):
        style = "|" if "\n" in text else '"' if _resolved(text) != text or _TIME.fullmatch(text) else None
    elif isinstance(read := _resolved(text), float):
        text = _spelled(repr(read), range(-4, 6), 2)
    return [yaml.ScalarEvent(None, None, (True, True), text, style=style)]


class _Output(list[str]):
    """Indentation can make the text far longer than the value, so it is measured as it is written."""

    encoding = "utf-8"
    size = 0

    def write(self, text: str) -> None:
        self.size += len(text)
        allow_text(self.size)
        self.append(text)


def _marshal(value: Value) -> str:
    start = [yaml.StreamStartEvent(), yaml.DocumentStartEvent()]
    events = [*start, *_events(as_in_json(value)), yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    output = _Output()
    yaml.emit(events, output, getattr(yaml, "CSafeDumper", yaml.SafeDumper), allow_unicode=True)
    return re.sub(r"(?<=\n)\.\.\.\n\Z", "", "".join(output))


FUNCTIONS = {"yaml.marshal": _marshal, "yaml.unmarshal": _unmarshal, "yaml.is_valid": accepts(_unmarshal)}
