"""Builtins, run backwards: what an argument must be for the result to be as wanted. Each is only a guess."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import TypeAlias

from twinrun.generators.rego.inputs.samples import fresh, sibling
from twinrun.generators.rego.inputs.traced import Inputs, Traced, keys_of, put, under
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import UNDEFINED, Bool, MaybeValue, Obj, Value

Builtins: TypeAlias = Callable[[str, Sequence[Value]], MaybeValue]
"""Calls a builtin. One that fails or is missing is undefined."""

_LONGEST = 300
_OPPOSITES = {
    "json.unmarshal": "json.marshal", "yaml.unmarshal": "yaml.marshal", "base64.decode": "base64.encode",
    "base64url.decode": "base64url.encode", "hex.decode": "hex.encode", "urlquery.decode": "urlquery.encode",
    "array.reverse": "array.reverse", "strings.reverse": "strings.reverse",
}  # fmt: skip
_NUMERALS = ("to_number", "units.parse", "units.parse_bytes")


def applied(builtins: Builtins, name: str, args: list[Traced]) -> Traced:
    value = builtins(name, [arg.value for arg in args if arg.value is not UNDEFINED])
    if isinstance(value, Bool) and name != "object.get":
        return Traced(value)
    if name == "object.get" and value is not UNDEFINED:
        place, key = args[0], args[1].value
        for step in key if isinstance(key, tuple) else [key]:
            place = place if step is UNDEFINED else place.item(step)
        return place._replace(value=value)
    if not any(arg.source or arg.parts for arg in args):
        return Traced(value)
    return Traced(value, partial(_wished, builtins, name, args, value), _inherited(name, args, value))


def _inherited(name: str, args: list[Traced], value: MaybeValue) -> dict[Value, Traced] | None:
    """A collection that is made of others has their members."""
    if not isinstance(value, tuple | frozenset | Obj):
        return None
    members: dict[MaybeValue, Traced] = {}
    for arg in args:
        own = [arg.key(key) for key in keys_of(arg.value)] if name == "object.keys" else arg.members()
        own += (
            [inner for member in own for inner in member.members()]
            if name in ("union", "intersection")
            else []
        )
        members |= {member.value: member for member in own if member.source or member.parts}
    return {key: members[item] for key in keys_of(value) if (item := under(value, key)) in members} or None


def _wished(
    builtins: Builtins, name: str, args: list[Traced], value: MaybeValue, wanted: MaybeValue
) -> Inputs:
    if wanted is UNDEFINED:
        return []
    if name in _OPPOSITES:
        return args[0].wish(builtins(_OPPOSITES[name], [wanted]))
    return [found for arg, guess in _guesses(name, args, value, wanted) for found in arg.wish(guess)]


def _guesses(
    name: str, args: list[Traced], value: MaybeValue, wanted: Value
) -> Iterator[tuple[Traced, MaybeValue]]:
    first = args[0]
    match name, wanted:
        case "count", int(size) if 0 <= size <= _LONGEST:
            yield from [(first, sized) for sized in _sized(first.value, size)]
        case "split", tuple(pieces) if isinstance(joint := args[1].value, str):
            yield (
                first,
                joint.join([piece if isinstance(piece, str) else show_value(piece) for piece in pieces]),
            )
        case "object.keys", frozenset(keys) if isinstance(first.value, Obj):
            yield (
                first,
                Obj({key: first.value.get(key, "x") for key in keys_of(keys) if isinstance(key, str)}),
            )
        case "lower" | "upper", str(text):
            yield from [(first, text), (first, text.swapcase())]
        case "sort" | "abs" | "round" | "ceil" | "floor", _:
            yield first, wanted
        case "max" | "min" | "sum", int():
            yield from [(member, wanted) for member in first.members(2)]
        case _, int() | Decimal() if name in _NUMERALS:
            yield first, _rewritten(first.value, value, wanted)
        case "plus" | "minus" | "mul" | "div" | "rem", int(number):
            yield from _solved(name, args[0], args[1], number)
        case _, str(text) if isinstance(value, str):
            yield from _respelt(args, value, text)


def _sized(value: MaybeValue, size: int) -> Iterator[MaybeValue]:
    if isinstance(value, str):
        yield (value + "a" * size)[:size]
    whole = value if isinstance(value, tuple | Obj) else ()
    for key in keys_of(whole)[size:][::-1]:
        value = put(value, key, UNDEFINED)
    grown: MaybeValue = value if isinstance(value, tuple | Obj) else ()
    for number in range(len(whole), size):
        last = under(grown, keys_of(grown)[-1]) if number else fresh(UNDEFINED)
        grown = put(grown, f"k{number}" if isinstance(grown, Obj) else number, sibling(last))
    yield grown


def _rewritten(text: MaybeValue, value: MaybeValue, wanted: int | Decimal) -> MaybeValue:
    return wanted if text == value else show_value(wanted)


def _solved(name: str, left: Traced, right: Traced, wanted: int) -> Iterator[tuple[Traced, MaybeValue]]:
    for unknown, known in ((left, right.value), (right, left.value)):
        if not isinstance(known, int):
            continue
        if name in ("plus", "minus"):
            yield (
                unknown,
                wanted - known if name == "plus" else wanted + known if unknown is left else known - wanted,
            )
        elif name == "mul" and known:
            yield from [(unknown, wanted // known), (unknown, -(-wanted // known))]
        elif unknown is left:
            yield unknown, wanted * known if name == "div" else wanted


def _respelt(args: list[Traced], value: str, wanted: str) -> Iterator[tuple[Traced, MaybeValue]]:
    """Most builtins on strings cut a piece from an argument, or join their arguments."""
    for arg in [*args[:1], *[member for each in args for member in each.members(4)]]:
        if not isinstance(text := arg.value, str):
            continue
        if value in text:
            yield arg, text.replace(value, wanted, 1) if value else text + wanted
        elif text in value:
            before, _, after = value.partition(text)
            end = len(after) * wanted.endswith(after)
            yield arg, wanted[: len(wanted) - end].removeprefix(before)
        else:
            yield arg, wanted
