"""Finds a bound key by its hash.

Values that Rego holds equal have the same hash, so this finds what a scan would. Equal numbers may be
written differently, which `sprintf` shows: a set therefore gives its own member, not the one asked for.
"""

from collections.abc import Callable
from decimal import Decimal

from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.optimized.rego.ordering import pairs
from twinrun.optimized.rego.world import World

Finder = Callable[[MaybeValue, Value, World], MaybeValue]


class _Probe:
    """Equals what its value equals, and keeps the member that it was last compared with."""

    __slots__ = ("met", "value")

    def __init__(self, value: Value) -> None:
        self.value = self.met = value

    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, member: Value) -> bool:  # type: ignore[override]
        self.met = member
        return member == self.value


def item(collection: MaybeValue, key: Value) -> MaybeValue:
    if type(collection) is Obj:
        return collection.get(key, UNDEFINED)
    if type(collection) is tuple:
        if isinstance(key, (int, Decimal)) and 0 <= key < len(collection) and key == int(key):
            return collection[int(key)]
    elif type(collection) is frozenset:
        probe = _Probe(key)
        if probe in collection:
            return probe.met
    return UNDEFINED


def by_hash(collection: MaybeValue, key: Value, world: World) -> MaybeValue:
    world.context.work += 1
    return item(collection, key)


def by_scan(collection: MaybeValue, key: Value, world: World) -> MaybeValue:
    for other, found in pairs(collection):
        world.context.work += 1
        if other == key:
            return found
    return UNDEFINED


def members(collection: Value) -> frozenset[Value]:
    """All that is `in` a constant."""
    if type(collection) is Obj:
        return frozenset(collection.values())
    return frozenset(collection) if isinstance(collection, (tuple, frozenset)) else frozenset()
