"""The order of values, as keys that Python compares natively."""

from collections.abc import Collection, Iterable
from typing import Any

from twinrun.languages.rego.values import FALSE, TRUE, MaybeValue, Obj, Value

_SINGLETONS = {None: (0,), FALSE: (1,), TRUE: (2,)}
_NATIVE = ({str}, {int})


def sort_key(value: Any) -> tuple[Any, ...]:
    kind = type(value)
    if kind is str:
        return 4, value
    if kind is tuple:
        return 5, [sort_key(item) for item in value]
    if kind is Obj:
        return 6, sorted([(sort_key(key), sort_key(item)) for key, item in value.items()])
    if kind is frozenset:
        return 7, sorted([sort_key(member) for member in value])
    return _SINGLETONS.get(value) or (3, value)


def ordered(values: Collection[Any]) -> list[Any]:
    return sorted(values) if set(map(type, values)) in _NATIVE else sorted(values, key=sort_key)


def pairs(collection: MaybeValue) -> Iterable[tuple[Value, Value]]:
    """What iteration visits, as keys and values."""
    if type(collection) is tuple:
        return enumerate(collection)
    if type(collection) is Obj:
        return [(key, collection[key]) for key in ordered(collection)]
    if type(collection) is frozenset:
        members = ordered(collection)
        return zip(members, members, strict=True)
    return ()
