"""Putting documents together: from rules' contributions, and from `with`."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego.core import CONFLICT, Path
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.reference.rego.builtins import NUMERAL
from twinrun.reference.rego.order import under

_Draft: TypeAlias = "dict[Value, _Draft | Value]"


class Contribution(NamedTuple):
    """A value at a path in an object, or a member of the set at that path."""

    path: Path
    value: Value
    member: bool = False


def agreed(values: list[Value], name: str) -> MaybeValue:
    for other in values[1:]:
        if other != values[0]:
            shown = f"{show_value(values[0])[:80]} and {show_value(other)[:80]}"
            raise ProgramError(CONFLICT, f"{name} has two values: {shown}")
    return values[0] if values else UNDEFINED


def assembled(contributions: Iterable[Contribution], name: str) -> Value:
    """The object of these contributions. One cannot reach into the value of another."""
    root: _Draft = {}
    for path, value, member in contributions:
        parent: _Draft | Value = root
        for key in path[:-1]:
            parent = _opened(parent, key)
        if type(parent) is dict:
            held = parent.setdefault(path[-1], frozenset() if member else value)
            if member and isinstance(held, frozenset):
                parent[path[-1]] = held | {value}
                continue
            if not member and _finished(held) == value:
                continue
        raise ProgramError(CONFLICT, f"{name} has two values under {show_value(path)[:80]}")
    return _finished(root)


def _opened(draft: "_Draft | Value", key: Value) -> "_Draft | Value":
    """What is under the key, which starts as an empty draft. A finished value cannot be opened."""
    return draft.setdefault(key, {}) if isinstance(draft, dict) and not isinstance(draft, Obj) else None


def _finished(draft: "_Draft | Value") -> Value:
    if isinstance(draft, dict) and not isinstance(draft, Obj):
        return Obj({key: _finished(item) for key, item in draft.items()})
    return draft


def patched(document: MaybeValue, path: Path, value: Value) -> Value:
    if not path:
        return value
    before = document if isinstance(document, Obj) else Obj()
    return Obj(before | {path[0]: patched(before.get(path[0], UNDEFINED), path[1:], value)})


def stored_under(document: MaybeValue, key: Value) -> MaybeValue:
    """Stored data is reached by paths of strings, so a number and its numeral are the same step."""
    if isinstance(document, Obj):
        if key not in document and isinstance(key, int | Decimal):
            key = show_value(key)
        return document.get(key, UNDEFINED)
    return under(document, Decimal(key) if isinstance(key, str) and NUMERAL.fullmatch(key) else key)
