"""The total order of values, and the keys and members of collections."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cmp_to_key

from twinrun.languages.rego.signatures import TYPE_NAMES
from twinrun.languages.rego.values import TRUE, UNDEFINED, Bool, MaybeValue, Obj, Value


def type_name(value: Value) -> str:
    match value:
        case None:
            return "null"
        case Bool():
            return "boolean"
        case int() | Decimal():
            return "number"
        case str():
            return "string"
        case tuple():
            return "array"
        case Obj():
            return "object"
        case frozenset():
            return "set"


def compare(left: Value, right: Value) -> int:
    """Negative, zero or positive."""
    match left, right:
        case Bool(), Bool():
            return (left is TRUE) - (right is TRUE)
        case (int() | Decimal() as a, int() | Decimal() as b):
            return (a > b) - (a < b)
        case str(first), str(second):
            return (first > second) - (first < second)
        case tuple(firsts), tuple(seconds):
            for one, other in zip(firsts, seconds, strict=False):
                if difference := compare(one, other):
                    return difference
            return len(firsts) - len(seconds)
        case (Obj(), Obj()) | (frozenset(), frozenset()):
            return compare(tuple(entries(left)), tuple(entries(right)))
    return TYPE_NAMES.index(type_name(left)) - TYPE_NAMES.index(type_name(right))


def ascending(values: Iterable[Value]) -> list[Value]:
    return sorted(values, key=cmp_to_key(compare))


def entries(collection: MaybeValue) -> list[tuple[Value, Value]]:
    """Keys and values in the order of iteration. A set's member is its own key, and a scalar has none."""
    match collection:
        case tuple():
            return list(enumerate(collection))
        case Obj():
            return [(key, collection[key]) for key in ascending(collection)]
        case frozenset():
            return [(member, member) for member in ascending(collection)]
    return []


def under(collection: MaybeValue, wanted: Value) -> MaybeValue:
    match collection:
        case Obj():
            pairs: Iterable[tuple[Value, Value]] = collection.items()
        case frozenset():
            pairs = zip(collection, collection, strict=True)
        case _:
            pairs = entries(collection)
    for key, item in pairs:
        if key == wanted:
            return item
    return UNDEFINED
