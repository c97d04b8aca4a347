"""Static types, and when two of them may describe the same value."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, TypeAlias

from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import Bool, Obj, Scientific, Value


class ArrayOf(NamedTuple):
    """The types of the first items, and of any further ones (None if there can be none)."""

    items: tuple[Type, ...]
    rest: Type | None


class ObjectOf(NamedTuple):
    """The types under known keys, and the types of any further keys and their values."""

    fields: tuple[tuple[Value, Type], ...]
    keys: Type | None
    rest: Type | None


class SetOf(NamedTuple):
    member: Type


Type: TypeAlias = str | ArrayOf | ObjectOf | SetOf | frozenset["Type"]
"""A scalar type is its name. A frozenset is a union."""

ANY, NULL, BOOLEAN, NUMBER, STRING = "any", "null", "boolean", "number", "string"
ARRAY, OBJECT, SET = ArrayOf((), ANY), ObjectOf((), ANY, ANY), SetOf(ANY)
_MAX_PARTS = 200
_SCALARS: dict[type, Type] = {
    str: STRING, int: NUMBER, Decimal: NUMBER, Scientific: NUMBER, Bool: BOOLEAN, type(None): NULL,
}  # fmt: skip


def union(types: Iterable[Type | None]) -> Type | None:
    members: set[Type] = set()
    for member in types:
        if isinstance(member, frozenset):
            members |= member
        elif member is not None:
            members.add(member)
    if ANY in members:
        return ANY
    return frozenset(members) if len(members) > 1 else members.pop() if members else None


def bounded(built: Type) -> Type:
    """`any` in place of a large type. Rules that each repeat the last would double one forty times over."""
    parts = [built]
    for part in parts:
        if isinstance(part, ObjectOf):
            parts += [item for _, item in part.fields]
            parts += filter(None, (part.keys, part.rest))
        elif isinstance(part, ArrayOf):
            parts += filter(None, (*part.items, part.rest))
        elif not isinstance(part, str):
            parts += part
        if len(parts) > _MAX_PARTS:
            return ANY
    return built


def joined(left: Type, right: Type) -> Type:
    """The type of a set or an object to which two rules add. In a union too, their parts may merge."""
    either = union([left, right]) or ANY
    if not isinstance(either, frozenset):
        return either
    if len(either) > _MAX_PARTS:
        return ANY
    sets = [member for member in either if isinstance(member, SetOf)]
    objects = [member for member in either if isinstance(member, ObjectOf) and not member.fields]
    merged: list[Type] = [*either.difference(sets, objects)]
    if sets:
        merged.append(SetOf(union([each.member for each in sets]) or ANY))
    if objects:
        rest = reduce(joined, [each.rest or ANY for each in objects])
        merged.append(ObjectOf((), union([each.keys for each in objects]), rest))
    return union(merged) or ANY


def type_of(value: Value) -> Type:
    if isinstance(value, tuple):
        return ArrayOf(tuple([type_of(item) for item in value]), None) if value else ARRAY
    if isinstance(value, Obj):
        fields = tuple([(key, type_of(item)) for key, item in value.items()])
        return ObjectOf(fields, None, None) if value else OBJECT
    if isinstance(value, frozenset):
        return SetOf(union([type_of(item) for item in value]) or ANY)
    return _SCALARS[type(value)]


def keys_of(container: Type) -> Type | None:
    if isinstance(container, ArrayOf):
        return NUMBER
    if isinstance(container, ObjectOf):
        return union([container.keys, *[type_of(key) for key, _ in container.fields]])
    if isinstance(container, frozenset):
        return union([keys_of(member) for member in container])
    return values_of(container)


def values_of(container: Type) -> Type | None:
    if isinstance(container, str):
        return ANY if container == ANY else None
    if isinstance(container, ArrayOf):
        return union([container.rest, *container.items])
    if isinstance(container, ObjectOf):
        return union([container.rest, *[item for _, item in container.fields]])
    if isinstance(container, SetOf):
        return container.member
    return union([values_of(member) for member in container])


def select(container: Type, key: Value) -> Type | None:
    """The type of what stands under a constant key, or None if nothing can."""
    if isinstance(container, str):
        return ANY if container == ANY else None
    if isinstance(container, ArrayOf):
        if not isinstance(key, int) or not 0 <= key < 2**63:
            return None
        return container.items[key] if key < len(container.items) else container.rest
    if isinstance(container, ObjectOf):
        for name, item in container.fields:
            if name == key:
                return item
        return container.rest if overlap(container.keys, type_of(key)) else None
    if isinstance(container, SetOf):
        return container.member if overlap(container.member, type_of(key)) else None
    return union([select(member, key) for member in container])


def overlap(left: Type | None, right: Type | None) -> bool:
    """Whether a value could have both types, as far as OPA's checker can tell."""
    if left is None or right is None:
        return False
    if left is ANY or right is ANY or left == right:
        return True
    if isinstance(left, frozenset):
        return any([overlap(member, right) for member in left])
    if isinstance(right, frozenset):
        return any([overlap(left, member) for member in right])
    if isinstance(left, SetOf) and isinstance(right, SetOf):
        return overlap(left.member, right.member)
    if isinstance(left, ArrayOf) and isinstance(right, ArrayOf):
        known: list[Value] = list(range(max(len(left.items), len(right.items))))
    elif isinstance(left, ObjectOf) and isinstance(right, ObjectOf):
        if OBJECT in (
            left,
            right,
        ):  # The rest takes quadratic time in the fields, which a package has many of.
            return True
        # An object that may have further keys is not held to the types of those keys.
        known = [
            key
            for one, other in ((left, right), (right, left))
            for key, _ in one.fields
            if other.rest is None or select(other, key)
        ]
    else:
        return False
    if not all([overlap(select(left, key), select(right, key)) for key in known]):
        return False
    return left.rest is None or right.rest is None or overlap(left.rest, right.rest)


def within(inner: Type | None, outer: Type | None) -> bool:
    """Whether every value of one type has another, which must name no item or field."""
    if inner is None or outer is ANY:
        return True
    if isinstance(inner, frozenset):
        return all([within(member, outer) for member in inner])
    if isinstance(outer, frozenset):
        return any([within(inner, member) for member in outer])
    if isinstance(outer, str) or outer is None:
        return inner == outer
    return type(inner) is type(outer) and within(values_of(inner), values_of(outer))


def inhabits(value: Value, expected: Type | None) -> bool:
    if isinstance(expected, frozenset):
        return any([inhabits(value, member) for member in expected])
    if isinstance(expected, SetOf):
        return isinstance(value, frozenset) and all([inhabits(item, expected.member) for item in value])
    if isinstance(expected, ArrayOf):
        if not isinstance(value, tuple) or len(value) < len(expected.items):
            return False
        return all([inhabits(item, select(expected, index)) for index, item in enumerate(value)])
    if isinstance(expected, ObjectOf):
        if not isinstance(value, Obj):
            return False
        fields = dict(expected.fields)
        return all([key in fields or inhabits(key, expected.keys) for key in value]) and all(
            [inhabits(item, fields.get(key, expected.rest)) for key, item in value.items()]
        )
    return expected == ANY or (expected is not None and _SCALARS.get(type(value)) == expected)


def has_kind(value: Value, expected: Type) -> bool:
    """Whether a value has a type, whatever its members are."""
    if isinstance(expected, frozenset):
        return any([has_kind(value, member) for member in expected])
    if isinstance(expected, str):
        return inhabits(value, expected)
    return type(value) is (
        tuple if isinstance(expected, ArrayOf) else frozenset if isinstance(expected, SetOf) else Obj
    )


def show_type(shown: Type | None) -> str:
    if isinstance(shown, frozenset):
        return " | ".join(sorted([show_type(member) for member in shown]))
    if isinstance(shown, SetOf):
        return f"set[{show_type(shown.member)}]"
    if isinstance(shown, ArrayOf):
        parts = [show_type(item) for item in shown.items]
        return f"array[{', '.join([*parts, f'{show_type(shown.rest)}, ...'] if shown.rest else parts)}]"
    if isinstance(shown, ObjectOf):
        parts = [f"{show_value(key)}: {show_type(item)}" for key, item in shown.fields]
        rest = [f"{show_type(shown.keys)}: {show_type(shown.rest)}, ..."] if shown.rest else []
        return f"object[{', '.join(parts + rest)}]"
    return shown or "unknown"
