"""Values that know how the input would have to change for them to be something else."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value

Inputs: TypeAlias = list[MaybeValue]
"""Whole inputs, each a guess at what was wished for."""

_FURTHEST_INDEX = 8


class Traced(NamedTuple):
    value: MaybeValue
    source: Callable[[MaybeValue], Inputs] | None = None
    """From a wanted value to inputs that may give it. None where no input can change it."""
    parts: Mapping[Value, Traced] | None = None
    """For a collection that the policy built: its members, by their keys."""

    def wish(self, *wanted: MaybeValue) -> Inputs:
        source = self.source
        return [found for each in wanted if each != self.value for found in source(each)] if source else []

    def item(self, key: Value) -> Traced:
        if self.parts is not None and key in self.parts:
            return self.parts[key]
        value = under(self.value, key)
        return Traced(value, self.source and (lambda wanted: self.wish(put(self.value, key, wanted))))

    def key(self, key: Value) -> Traced:
        """One of its keys, as a value."""
        if isinstance(self.value, frozenset):
            return self.item(key)
        return Traced(key, self.source and (lambda wanted: self.wish(_moved(self.value, key, wanted))))

    def members(self, most: int | None = None) -> list[Traced]:
        return [self.item(key) for key in keys_of(self.value)[:most]]


def document(value: MaybeValue) -> Traced:
    return Traced(value, lambda wanted: [wanted])


def keys_of(value: MaybeValue) -> list[Value]:
    if isinstance(value, tuple):
        return list(range(len(value)))
    return in_order(value) if isinstance(value, Obj | frozenset) else []


def under(value: MaybeValue, key: Value) -> MaybeValue:
    if isinstance(value, Obj):
        return value.get(key, UNDEFINED)
    if isinstance(value, tuple):
        return value[key] if isinstance(key, int) and 0 <= key < len(value) else UNDEFINED
    return key if isinstance(value, frozenset) and key in value else UNDEFINED


def put(holder: MaybeValue, key: Value, value: MaybeValue) -> MaybeValue:
    """The holder with this under the key. What cannot hold such a key gives way to what can."""
    added = () if value is UNDEFINED else (value,)
    if isinstance(holder, frozenset):
        return holder.difference([key]).union(added)
    if isinstance(key, int) and key >= 0 and (isinstance(holder, tuple) or key <= _FURTHEST_INDEX):
        items = holder if isinstance(holder, tuple) else ()
        padding = [f"x{index}" for index in range(len(items), min(key, _FURTHEST_INDEX) if added else 0)]
        return (*items[:key], *padding, *added, *items[key + 1 :])
    if not isinstance(key, str) or not (added or isinstance(holder, Obj)):
        return holder
    rest = {name: item for name, item in holder.items() if name != key} if isinstance(holder, Obj) else {}
    return Obj([*rest.items(), *[(key, item) for item in added]])


def _moved(holder: MaybeValue, old: Value, new: MaybeValue) -> MaybeValue:
    without = put(holder, old, UNDEFINED)
    return without if new is UNDEFINED else put(without, new, under(holder, old))


def array(items: Iterable[Traced]) -> Traced:
    parts: dict[Value, Traced] = dict(enumerate(items))
    return Traced(tuple([defined(item) for item in parts.values()]), None, parts)


def collection(members: Iterable[Traced]) -> Traced:
    """A set."""
    parts = {defined(member): member for member in members}
    return Traced(frozenset(parts), None, parts)


def mapping(pairs: Iterable[tuple[Value, Traced]]) -> Traced:
    parts = dict(pairs)
    return Traced(Obj({key: defined(item) for key, item in parts.items()}), None, parts)


def defined(traced: Traced) -> Value:
    assert traced.value is not UNDEFINED
    return traced.value
