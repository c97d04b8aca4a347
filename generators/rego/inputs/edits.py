"""For each kind of statement: the ways it can go, and edits of the input that may send it another way."""

from decimal import Decimal

from twinrun.generators.rego.inputs import samples
from twinrun.generators.rego.inputs.samples import fresh, near
from twinrun.generators.rego.inputs.traced import Inputs, Traced, keys_of, put, under
from twinrun.languages.rego.signatures import KEYED_MEMBER, MEMBER, SIGNATURES, TYPE_NAMES
from twinrun.languages.rego.types import inhabits
from twinrun.languages.rego.values import FALSE, TRUE, UNDEFINED, Bool, MaybeValue, Obj, Value

_MOST = 12
"""Of the members of a constant, so many are tried and told apart."""
_ORDERINGS = ("lt", "lte", "gt", "gte")
_SET_OPERATIONS = ("and", "or", "minus", "object.subset")
_AFFIXES = [
    "startswith",
    "endswith",
    "contains",
    "indexof",
    "trim",
    "trim_left",
    "trim_right",
    "trim_prefix",
    "trim_suffix",
    "replace",
    "split",
    "strings.any_prefix_match",
    "strings.any_suffix_match",
    "strings.count",
]


def closeness(one: Traced, other: Traced) -> object:
    """How two values compare: finely enough to tell `<` from `<=`, and 3 from 4."""
    left, right = one.value, other.value
    if isinstance(left, int | Decimal) and isinstance(right, int | Decimal):
        distance = 1 if -1 <= left - right <= 1 else 2
        return "number", (left > right) * distance - (left < right) * distance
    if left == right:
        return True
    return "undefined" if left is UNDEFINED else "unequal" if type(left) is type(right) else "unlike"


def position(key: Traced, holder: Traced) -> object:
    """Whether it has the key. In a constant, which one it is."""
    keys = keys_of(holder.value)
    if key.value is UNDEFINED or key.value not in keys:
        return None
    return keys.index(key.value) % _MOST if holder.source is None and holder.parts is None else 0


def outcome(name: str, args: list[Traced], result: Traced) -> object:
    value = result.value
    if name in _ORDERINGS or name in ("equal", "neq"):
        return value, closeness(*args)
    if name == MEMBER and value is TRUE and args[1].source is None and args[1].parts is None:
        return [member.value for member in args[1].members()].index(args[0].value) % _MOST
    if name in _AFFIXES and all(isinstance(arg.value, str) for arg in args):
        text, part = str(args[0].value), str(args[1].value)
        return text.startswith(part), text.endswith(part), min(text.count(part), 2)
    if isinstance(value, tuple | frozenset | Obj):
        return min(len(value), 2), name in _SET_OPERATIONS and _overlap(*args)
    if name == "count":
        return type(args[0].value), min(value, 2) if isinstance(value, int) else None
    if name == "semver.compare":
        return value
    return value if isinstance(value, Bool) else value is UNDEFINED, value == args[0].value if args else None


def _overlap(one: Traced, other: Traced) -> object:
    if not (isinstance(one.value, frozenset) and isinstance(other.value, frozenset)):
        return None
    constant = next((side for side in (one, other) if side.parts is None and side.source is None), None)
    shared = one.value & other.value
    return (
        (shared, len(one.value) > 1)
        if constant and len(shared) == 1
        else (min(len(shared), 2), bool(one.value))
    )


def flipped(found: Traced) -> Inputs:
    return found.wish(TRUE, FALSE, UNDEFINED)


def toggled(found: Traced) -> Inputs:
    return found.wish(fresh(found.value) if found.value is UNDEFINED else UNDEFINED)


def equated(one: Traced, other: Traced, depth: int = 2) -> Inputs:
    found = []
    for side, goal in ((one, other), (other, one)):
        if goal.value is not UNDEFINED:
            found += side.wish(goal.value, *near(goal.value), UNDEFINED)
    if depth and (one.parts or other.parts):
        if isinstance(one.value, frozenset):
            return found + _crossed(one, other)
        for key in keys_of(one.value)[:_MOST]:
            found += equated(one.item(key), other.item(key), depth - 1)
    return found


def shaped(found: Traced, keys: list[Value]) -> Inputs:
    """Towards an array or an object with just these keys, and one with more."""
    whole: MaybeValue = () if keys[:1] == [0] else Obj()
    for number, key in enumerate(keys):
        whole = put(whole, key, f"x{number}" if (held := under(found.value, key)) is UNDEFINED else held)
    return found.wish(whole, put(whole, len(keys) if isinstance(whole, tuple) else "more", "more"))


def resized(holder: Traced) -> Inputs:
    """With one member more or less, with none, or with the last like the first."""
    value, keys = holder.value, keys_of(holder.value)
    if not keys:
        return holder.wish((fresh(value),), ())
    new = len(keys) if isinstance(value, tuple) else fresh(keys[-1])
    last = under(value, keys[-1])
    return holder.wish(
        put(value, new, last),
        put(value, new, samples.sibling(last)),
        put(value, keys[0], UNDEFINED),
        put(value, keys[-1], under(value, keys[0])),
        () if isinstance(value, tuple) else Obj(),
    )


def keyed(key: Traced, holder: Traced) -> Inputs:
    """For `holder[key]`. Where the holder is a set that the policy built, its members move too."""
    found = key.wish(*keys_of(holder.value)[:_MOST], fresh(key.value))
    for other in keys_of(holder.value)[:3]:
        found += holder.key(other).wish(key.value)
    return found


def _included(member: Traced, holder: Traced) -> Inputs:
    members = holder.members(_MOST)
    found = member.wish(*[other.value for other in members], fresh(member.value))
    for other in members[:3]:
        found += other.wish(fresh(other.value) if other.value == member.value else member.value)
    size = len(holder.value) if isinstance(holder.value, tuple) else 0
    return found + holder.wish(put(holder.value, size, member.value))


def _crossed(one: Traced, other: Traced) -> Inputs:
    """For two collections: a member of either joins or leaves the other."""
    found = []
    for side, rest in ((one, other), (other, one)):
        for member in side.members(4):
            found += member.wish(*[each.value for each in rest.members(_MOST)], fresh(member.value))
        if isinstance(side.value, frozenset) and isinstance(rest.value, frozenset):
            found += side.wish(
                side.value | rest.value, *[side.value | {x} for x in keys_of(rest.value)[:_MOST]]
            )
    return found


def _ordered(one: Traced, other: Traced) -> Inputs:
    found = []
    for side, goal in ((one, other), (other, one)):
        if isinstance(bound := goal.value, int | Decimal):
            found += side.wish(bound - 1, bound, bound + 1, bound + 10, bound - 10)
        elif isinstance(bound, str) and goal.source is None:
            found += side.wish(bound, bound + "0", bound[:-1])
        else:
            found += side.wish(5)
    return found


def _affixed(name: str, text: Traced, parts: Traced) -> Inputs:
    found = []
    for whole in [text] if isinstance(text.value, str) else text.members(2):
        for part in [parts] if isinstance(parts.value, str) else parts.members(_MOST):
            if isinstance(own := whole.value, str) and isinstance(piece := part.value, str):
                rest = own.replace(piece, "")
                found += whole.wish(
                    piece + rest, rest + piece, f"{rest}{piece}z", f"{own}{piece}y", rest or "z"
                )
                found += whole.wish(f"{own}{piece}{own}")
                found += part.wish(own, own[:-1] or own, own[1:] or own, fresh(own))
    return found


def for_call(name: str, args: list[Traced], result: Traced) -> Inputs:
    found = []
    for arg, wanted in zip(args, SIGNATURES[name].params if name in SIGNATURES else (), strict=False):
        if arg.value is not UNDEFINED and not inhabits(arg.value, wanted):
            found += arg.wish(*[value for value in samples.KINDS if inhabits(value, wanted)][:2])
    if name in ("equal", "neq"):
        found += equated(args[0], args[1])
    elif name in _ORDERINGS:
        found += _ordered(*args)
    elif name in (MEMBER, KEYED_MEMBER):
        found += _included(*args[-2:])
    elif name in _SET_OPERATIONS:
        found += _crossed(*args) + (args[0].wish(args[1].value) if name == "object.subset" else [])
    elif name in _AFFIXES:
        found += _affixed(name, args[0], args[1])
    elif name.removeprefix("is_") in TYPE_NAMES or name == "type_name":
        found += args[0].wish(*samples.KINDS)
    elif name == "count":
        found += resized(args[0])
    elif name == "object.get":
        found += keyed(args[1], args[0]) + result.wish(fresh(result.value), UNDEFINED)
    for index, wanted_values in samples.arguments(name, [arg.value for arg in args]):
        found += args[index].wish(*wanted_values)
    return found
