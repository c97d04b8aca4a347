"""The builtins, one arm each."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import product, starmap
from typing import Any

from twinrun.languages.documents import MAX_DIGITS
from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego import library
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR
from twinrun.languages.rego.limits import CHECKS, out_of_memory
from twinrun.languages.rego.signatures import FAMILIES, SIGNATURES
from twinrun.languages.rego.types import has_kind, inhabits, show_type
from twinrun.languages.rego.values import FALSE, TRUE, UNDEFINED, MaybeValue, Number, Obj, Value
from twinrun.reference.rego import structures
from twinrun.reference.rego.formatting import sprintf
from twinrun.reference.rego.numbers import binary, bounded, decimal, is_whole
from twinrun.reference.rego.order import ascending, compare, entries, type_name, under

NUMERAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")

_COMPARISONS = {
    "equal": operator.eq, "neq": operator.ne, "lt": operator.lt,
    "lte": operator.le, "gt": operator.gt, "gte": operator.ge,
}  # fmt: skip
_ARITHMETIC = {"plus": operator.add, "minus": operator.sub, "mul": operator.mul}
_BITWISE = {
    "bits.and": operator.and_, "bits.or": operator.or_, "bits.xor": operator.xor,
    "bits.lsh": operator.lshift, "bits.rsh": operator.rshift,
}  # fmt: skip


def call(name: str, args: Sequence[Value]) -> MaybeValue:
    """Raises `ProgramError` where the builtin fails."""
    params = SIGNATURES[name].params
    fits = has_kind if name in FAMILIES else inhabits
    wrong = [n for n, (arg, wanted) in enumerate(zip(args, params, strict=True)) if not fits(arg, wanted)]
    try:
        if name in CHECKS and not wrong:
            CHECKS[name](*args)
        if name in library.NAMES:
            return library.function(name)(*args)
        if wrong:
            raise ProgramError(TYPE_ERROR, f"operand {wrong[0] + 1} must be {show_type(params[wrong[0]])}")
        result = _apply_later(name, args) if name in FAMILIES else _apply(name, args)
    except ProgramError as error:
        raise ProgramError(error.kind, f"{name}: {error}") from None
    except MemoryError:
        raise out_of_memory() from None
    return (TRUE if result else FALSE) if isinstance(result, bool) else result


def _apply(name: str, args: Sequence[Any]) -> MaybeValue:
    """The arguments have the types that the builtin's signature gives."""
    result: MaybeValue
    match name, *args:
        case _, left, right if name in _COMPARISONS:
            result = _COMPARISONS[name](compare(left, right), 0)
        case "internal.member_2", item, collection:
            result = any(compare(item, other) == 0 for _, other in entries(collection))
        case "internal.member_3", key, item, collection:
            result = under(collection, key) == item
        case "minus", frozenset(left), frozenset(right):
            result = left - right
        case ("minus", frozenset(), _) | ("minus", _, frozenset()):
            raise ProgramError(TYPE_ERROR, "the operands must be two numbers or two sets")
        case "plus" | "minus" | "mul", left, right if is_whole(left) and is_whole(right):
            result = bounded(_ARITHMETIC[name](int(left), int(right)))
        case "plus" | "minus" | "mul", left, right:
            result = decimal(_ARITHMETIC[name](binary(left), binary(right)))
        case "rem", left, right if not (is_whole(left) and is_whole(right)):
            raise ProgramError(BUILTIN_ERROR, "the operands must be whole numbers")
        case "div" | "rem", _, 0:
            raise ProgramError(BUILTIN_ERROR, "division by zero")
        case "div", left, right:
            result = decimal(binary(left) / binary(right))
        case "rem", left, right:
            result = int(left) - int(right) * math.trunc(Fraction(left) / Fraction(right))
        case "abs", number:
            result = decimal(abs(binary(number)))
        case "round", number:
            half = Fraction(1 if number >= 0 else -1, 2)
            result = math.trunc(binary(binary(number) + half))
        case "ceil", number:
            result = math.ceil(binary(number))
        case "floor", number:
            result = math.floor(binary(number))
        case "sum", numbers:
            result = _folded(operator.add, 0, _members(numbers), 64)
        case "product", numbers:
            result = _folded(operator.mul, 1, _members(numbers), 53)
        case "numbers.range", first, last:
            result = _range(_whole(first), _whole(last), 1)
        case "format_int", number, base:
            if type(base) is not int or base not in (2, 8, 10, 16):
                raise ProgramError(TYPE_ERROR, "the base must be 2, 8, 10 or 16")
            whole = number if isinstance(number, int) else math.trunc(binary(number))
            result = format(whole, {2: "b", 8: "o", 10: "d", 16: "x"}[base])
        case "to_number", str(text):
            result = _parsed(text)
        case "to_number", scalar:
            result = 0 if scalar in (None, FALSE) else 1 if scalar is TRUE else scalar
        case "count", collection:
            result = len(collection)
        case "max" | "min", collection:
            result = ascending(collection)[-1 if name == "max" else 0] if collection else UNDEFINED
        case "sort", collection:
            result = tuple(ascending(collection))
        case "and", left, right:
            result = left & right
        case "or", left, right:
            result = left | right
        case "union", sets:
            result = frozenset().union(*sets)
        case "intersection", sets:
            result = frozenset.intersection(*sets) if sets else frozenset()
        case "array.concat", left, right:
            result = left + right
        case "array.slice", array, start, stop:
            result = array[max(0, _index(start)) : max(0, _index(stop))]
        case "object.get", found, key, default:
            for step in key if isinstance(key, tuple) else (key,):
                found = under(found, step)
            result = default if found is UNDEFINED else found
        case "object.keys", mapping:
            result = frozenset(mapping)
        case "object.union", left, right:
            result = merged(right, left)
        case "object.remove", mapping, keys:
            result = Obj({key: item for key, item in mapping.items() if key not in keys})
        case "concat", separator, strings:
            result = separator.join(_members(strings))
        case "split", text, separator:
            result = tuple(text.split(separator) if separator else text)
        case "contains", text, part:
            result = part in text
        case "startswith", text, part:
            result = text.startswith(part)
        case "endswith", text, part:
            result = text.endswith(part)
        case "sprintf", template, values:
            result = sprintf(template, values)
        case "lower", text:
            result = "".join([char.lower()[0] for char in text])
        case "upper", text:
            result = "".join(
                [next(c for c in (char.upper(), char.title(), char) if len(c) == 1) for char in text]
            )
        case "trim", text, cutset:
            result = text.strip(cutset)
        case "substring", text, offset, length:
            start, size = _index(offset), _index(length)
            if start < 0:
                raise ProgramError(BUILTIN_ERROR, "the offset is negative")
            result = text[start:] if size < 0 else text[start : start + size]
        case "indexof", _, "":
            raise ProgramError(BUILTIN_ERROR, "the string to look for is empty")
        case "indexof", text, part:
            result = text.find(part)
        case "replace", text, old, new:
            result = text.replace(old, new)
        case "type_name", value:
            result = type_name(value)
        case _:
            result = name == f"is_{type_name(args[0])}"
    return result


def _apply_later(name: str, args: Sequence[Any]) -> MaybeValue:
    """The arguments are of the kinds that the signature gives, but their members may be anything."""
    result: MaybeValue
    match name, *args:
        case "print" | "trace", _:
            result = True
        case "trim_left", text, cutset:
            result = text.lstrip(cutset)
        case "trim_right", text, cutset:
            result = text.rstrip(cutset)
        case "trim_prefix", text, part:
            result = text.removeprefix(part)
        case "trim_suffix", text, part:
            result = text.removesuffix(part)
        case "trim_space", text:
            result = text.strip("".join({c for c in text if c.isspace() and not "\x1c" <= c <= "\x1f"}))
        case "strings.reverse" | "array.reverse", sequence:
            result = sequence[::-1]
        case "strings.count", text, part:
            result = text.count(part)
        case "indexof_n", _, "":
            raise ProgramError(BUILTIN_ERROR, "the string to look for is empty")
        case "indexof_n", text, part:
            result = tuple([at for at in range(len(text)) if text.startswith(part, at)])
        case "strings.split_n", text, separator, count:
            parts = tuple(text.split(separator) if separator else text)
            result = parts[: _index(count)] if count >= 0 else parts[_index(count) :]
        case "strings.any_prefix_match" | "strings.any_suffix_match", texts, parts:
            test = str.startswith if "prefix" in name else str.endswith
            result = any(starmap(test, product(_strings(texts), _strings(parts))))
        case "strings.replace_n", pairs, text:
            result = _replaced(text, _strings(frozenset(pairs)), _strings(pairs))
        case "array.flatten", items:
            result = tuple([x for item in items for x in (item if isinstance(item, tuple) else (item,))])
        case "numbers.range_step", first, last, step:
            result = _range(_whole(first), _whole(last), _whole(step))
        case "object.filter", mapping, keys:
            result = Obj({key: item for key, item in mapping.items() if key in keys})
        case "object.union_n", mappings:
            if not all(isinstance(mapping, Obj) for mapping in mappings):
                raise ProgramError(TYPE_ERROR, "each member must be an object")
            result = Obj()
            for mapping in mappings:
                result = merged(mapping, result)
        case "object.subset", tuple(items), frozenset(members):
            result = all(member in items for member in members)
        case "object.subset", whole, part:
            if type_name(whole) != type_name(part):
                raise ProgramError(TYPE_ERROR, "the operands must be of one type, or an array and a set")
            result = structures.includes(whole, part)
        case "json.filter" | "json.remove", mapping, paths:
            result = structures.selected(mapping, [*map(structures.path_of, paths)], name == "json.filter")
        case "json.patch", value, operations:
            result = reduce(structures.patched, operations, value)
        case "walk", value:
            result = structures.places(value)
        case "graph.reachable", graph, initial:
            result = structures.reachable(graph, _members(initial))
        case "graph.reachable_paths", graph, initial:
            result = structures.reachable_paths(graph, _members(initial))
        case "bits.negate", number:
            result = -_whole(number) - 1
        case "bits.lsh" | "bits.rsh", _, places if places < 0:
            raise ProgramError(TYPE_ERROR, "a shift cannot be negative")
        case _:
            result = _BITWISE[name](*map(_whole, args))
    return result


def merged(winner: Value, loser: Value) -> Value:
    """Two objects merge key by key. Of any other two values, the winner stays."""
    if not (isinstance(winner, Obj) and isinstance(loser, Obj)):
        return winner
    return Obj(loser | {key: merged(item, loser.get(key)) for key, item in winner.items()})


def _members(collection: Value) -> list[Any]:
    return [item for _, item in entries(collection)]


def _whole(number: Number) -> int:
    if not is_whole(number):
        raise ProgramError(TYPE_ERROR, "an operand must be a whole number")
    return int(number)


def _index(number: Number) -> int:
    if not -(2**63) <= number < 2**63:
        raise ProgramError(TYPE_ERROR, "an operand must fit in 64 bits")
    return _whole(number)


def _folded(
    combine: Callable[[Fraction, Fraction], Fraction], start: int, numbers: list[Number], bits: int
) -> Number:
    exact = all(map(is_whole, numbers))
    total = Fraction(start)
    for number in numbers:
        total = combine(total, Fraction(number)) if exact else binary(combine(total, binary(number)), bits)
        bounded(max(abs(total.numerator), total.denominator))
    return int(total) if exact else decimal(total, bits)


def _range(first: int, last: int, step: int) -> Value:
    if step < 1:
        raise ProgramError(BUILTIN_ERROR, "the step must be positive")
    return tuple(range(first, last + 1, step) if first <= last else range(first, last - 1, -step))


def _strings(operand: Value) -> list[str]:
    strings = [operand] if isinstance(operand, str) else _members(operand)
    if not all(isinstance(item, str) for item in strings):
        raise ProgramError(TYPE_ERROR, "each member must be a string")
    return strings


def _replaced(text: str, olds: list[str], news: list[str]) -> str:
    """In one pass. At each place the first pattern that is there wins, and the empty one counts once."""
    pieces, at, after_empty = [], 0, False
    while at <= len(text):
        there = [n for n, old in enumerate(olds) if text.startswith(old, at) and (old or not after_empty)]
        pieces.append(news[there[0]] if there else text[at : at + 1])
        length = len(olds[there[0]]) if there else 1
        at, after_empty = at + length, not length
    return "".join(pieces)


def _parsed(text: str) -> Number:
    if text.lstrip("+-").lower() in ("inf", "infinity", "nan"):
        raise ProgramError(TYPE_ERROR, "the number must be finite")
    if len(text) > MAX_DIGITS or not NUMERAL.fullmatch(text) or math.isinf(float(text)):
        raise ProgramError(BUILTIN_ERROR, "the string is not a number")
    return int(text) if text.lstrip("+-").isdigit() else Decimal(text)
