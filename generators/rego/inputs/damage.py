"""What happens to inputs in the wild: they are mixed, and their fields go missing or are of another type."""

from decimal import Decimal

from twinrun.generators.choices import Choices
from twinrun.generators.rego.inputs.samples import KINDS, near
from twinrun.generators.rego.inputs.traced import document, keys_of
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import FALSE, UNDEFINED, MaybeValue, Obj, Value


def mixed(choices: Choices, one: Value, other: Value) -> Value:
    """Has the fields of both. Arrays are joined, or mixed item by item."""
    if isinstance(one, Obj) and isinstance(other, Obj):
        shared = {key: mixed(choices, one[key], other[key]) for key in keys_of(one) if key in other}
        return Obj(other | one | shared)
    if isinstance(one, tuple) and isinstance(other, tuple):
        if choices.chance(0.5):
            return one + other
        return (*[mixed(choices, *pair) for pair in zip(one, other, strict=False)], *one[len(other) :])
    return other if choices.chance(0.3) else one


def damaged(choices: Choices, given: Value, features: frozenset[str]) -> Value:
    """One field is gone, of another type, or at a boundary."""
    places = document(given).members()
    for place in places:
        places += place.members()
    if not places:
        return given
    place = choices.pick(places)
    kinds: list[list[MaybeValue]] = [[UNDEFINED], _boundaries(place.value, features), _mistyped(place.value)]
    changed = place.wish(choices.pick(choices.pick(kinds)))
    return changed[0] if changed and changed[0] is not UNDEFINED else given


def _mistyped(value: MaybeValue) -> list[MaybeValue]:
    own: list[MaybeValue] = [] if value is UNDEFINED else [(value,), show_value(value)[:20].replace('"', "")]
    return [None, FALSE, *own, *KINDS]


def _boundaries(value: MaybeValue, features: frozenset[str]) -> list[MaybeValue]:
    match value:
        case str():
            found: list[MaybeValue] = ["", value[:-1], value[1:], value.swapcase(), f"{value} ", value * 2]
            return found + [f"{value}é", f"{value}\n", f'"{value}'] * ("unicode" in features)
        case int() | Decimal():
            found = [0, *near(value), -value, 2**31]
            found += [value + Decimal("0.5")] * ("fractions" in features)
            return found + [2**63, value + Decimal("0.0")] * ("wide-numbers" in features)
        case tuple():
            return [(), value[::-1], value * 2, (*value, None)]
        case Obj():
            return [Obj(), Obj(value | {"": None})]
    return [None] if value is UNDEFINED else [*near(value)]
