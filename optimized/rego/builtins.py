"""The builtins: for each, the Python types that its operands may have, and a function."""

import operator
import re
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import partial, reduce
from typing import Any, NamedTuple

from twinrun.languages.documents import MAX_DIGITS
from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego import library
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR
from twinrun.languages.rego.limits import CHECKS, out_of_memory
from twinrun.languages.rego.signatures import KEYED_MEMBER, MEMBER, SIGNATURES
from twinrun.languages.rego.values import (
    FALSE,
    TRUE,
    UNDEFINED,
    Bool,
    MaybeValue,
    Number,
    Obj,
    Scientific,
    Value,
)
from twinrun.optimized.rego import arithmetic, strings, structures
from twinrun.optimized.rego.hash_lookup import item
from twinrun.optimized.rego.ordering import ordered, sort_key
from twinrun.optimized.rego.sprintf import sprintf

NUMERAL = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[Ee][+-]?\d{1,3})?", re.ASCII)

_NAMES: dict[type, str] = {
    type(None): "null", Bool: "boolean", int: "number", Decimal: "number", Scientific: "number",
    str: "string", tuple: "array", Obj: "object", frozenset: "set",
}  # fmt: skip
_Kinds = frozenset[type]
_ANY = frozenset(_NAMES)
_NUMBER: _Kinds = frozenset({int, Decimal, Scientific})
_STRING: _Kinds = frozenset({str})
_ARRAY: _Kinds = frozenset({tuple})
_OBJECT: _Kinds = frozenset({Obj})
_SET: _Kinds = frozenset({frozenset})
_SEQUENCE = _ARRAY | _SET
_COLLECTION = _SEQUENCE | _OBJECT
_TRUTH = (FALSE, TRUE)


class Builtin(NamedTuple):
    apply: Callable[..., MaybeValue]
    operands: tuple[_Kinds, ...] = ()
    """Empty for one that takes anything, and never fails."""


def checked(name: str, strict: bool) -> Callable[..., MaybeValue]:
    """The builtin as a policy sees it: undefined where it fails, or an error if that is strict."""
    apply, operands = BUILTINS[name]
    if not operands:
        return apply
    allow = CHECKS.get(name)

    def call(*args: Value) -> MaybeValue:
        try:
            for arg, kinds in zip(args, operands, strict=True):
                if type(arg) not in kinds:
                    raise _mistyped("an operand", arg, kinds)
            if allow:
                allow(*args)
            return apply(*args)
        except ProgramError as error:
            if strict:
                raise ProgramError(error.kind, f"{name}: {error}") from None
            return UNDEFINED
        except MemoryError:
            raise out_of_memory() from None

    return call


def overlaid(under: Value, over: Value) -> Value:
    """Objects merge at every depth. Anywhere else, `over` wins."""
    if type(under) is not Obj or type(over) is not Obj:
        return over
    merged = Obj(under)
    for key, value in over.items():
        merged[key] = overlaid(under[key], value) if key in under else value
    return merged


def _mistyped(what: str, value: Value, kinds: _Kinds) -> ProgramError:
    wanted = " or ".join(sorted({_NAMES[kind] for kind in kinds}))
    return ProgramError(TYPE_ERROR, f"{what} must be {wanted}, not {_NAMES[type(value)]}")


def _each(collection: Collection[Any], kinds: _Kinds) -> list[Any]:
    members = ordered(collection) if type(collection) is frozenset else [*collection]
    for member in members:
        if type(member) not in kinds:
            raise _mistyped("a member", member, kinds)
    return members


def _integer(number: Number) -> int:
    if (whole := arithmetic.as_integer(number)) is None:
        raise ProgramError(TYPE_ERROR, "an operand must be a whole number")
    return whole


def _offset(number: Number) -> int:
    if (whole := _integer(number)) >> 63 not in (0, -1):
        raise ProgramError(TYPE_ERROR, "an operand must fit in 64 bits")
    return whole


def _comparison(holds: Callable[[Any, Any], bool]) -> Builtin:
    def compare(left: Value, right: Value) -> Bool:
        if type(left) is type(right) and type(left) in (int, str):
            return _TRUTH[holds(left, right)]
        return _TRUTH[holds(sort_key(left), sort_key(right))]

    return Builtin(compare)


def _type_test(name: str) -> Builtin:
    return Builtin(lambda value: _TRUTH[_NAMES[type(value)] == name])


def _member(value: Value, collection: Any) -> Bool:
    if type(collection) is Obj:
        return _TRUTH[value in collection.values()]
    return _TRUTH[type(collection) in _SEQUENCE and value in collection]


def _minus(left: Any, right: Any) -> Value:
    if (type(left) is frozenset) != (type(right) is frozenset):
        raise ProgramError(TYPE_ERROR, "the operands must be two numbers or two sets")
    return left - right if type(left) is frozenset else arithmetic.subtract(left, right)


def _range(start: Number, end: Number, stride: Number = 1) -> Value:
    first, last, step = _integer(start), _integer(end), _integer(stride)
    if step <= 0:
        raise ProgramError(BUILTIN_ERROR, "the step must be positive")
    sign = -1 if last < first else 1
    return tuple(range(first, last + sign, step * sign))


def _format_int(number: Number, base: Number) -> str:
    if not isinstance(base, int) or (code := {2: "b", 8: "o", 10: "d", 16: "x"}.get(base)) is None:
        raise ProgramError(TYPE_ERROR, "the base must be 2, 8, 10 or 16")
    return format(arithmetic.truncated(number), code)


def _to_number(value: Bool | Number | str | None) -> Number:
    if not isinstance(value, str):
        return value if isinstance(value, (int, Decimal)) else int(value is TRUE)
    if re.fullmatch(r"[+-]*(inf|infinity|nan)", value.lower()):
        raise ProgramError(TYPE_ERROR, "the number must be finite")
    if len(value) > MAX_DIGITS or not NUMERAL.fullmatch(value) or abs(float(value)) == float("inf"):
        raise ProgramError(BUILTIN_ERROR, "the string is not a number")
    return Decimal(value) if re.search("[.Ee]", value) else int(value)


def _intersection(sets: frozenset[Any]) -> Value:
    _each(sets, _SET)
    return frozenset.intersection(*sets) if sets else sets


def _union(sets: frozenset[Any]) -> Value:
    _each(sets, _SET)
    return frozenset([member for inner in sets for member in inner])


def _slice(array: tuple[Value, ...], start: Number, stop: Number) -> Value:
    return array[max(_offset(start), 0) : max(_offset(stop), 0)]


def _get(mapping: Obj, key: Value, default: Value) -> Value:
    found: MaybeValue = mapping
    for step in key if type(key) is tuple else [key]:
        found = item(found, step)
    return default if found is UNDEFINED else found


def _remove(mapping: Obj, keys: Collection[Value]) -> Obj:
    kept = Obj(mapping)
    for key in keys:
        kept.pop(key, None)
    return kept


def _filter(mapping: Obj, keys: Collection[Value]) -> Obj:
    wanted = frozenset(keys)
    return Obj({key: value for key, value in mapping.items() if key in wanted})


def _substring(text: str, offset: Number, length: Number) -> str:
    start, size = _offset(offset), _offset(length)
    if start < 0:
        raise ProgramError(BUILTIN_ERROR, "the offset is negative")
    return text[start : None if size < 0 else start + size]


def _index_of(text: str, part: str) -> int:
    if not part:
        raise ProgramError(BUILTIN_ERROR, "the string to look for is empty")
    return text.find(part)


def _texts(operand: Any) -> tuple[str, ...]:
    return (operand,) if type(operand) is str else tuple(_each(operand, _STRING))


def _affix_test(test: Callable[[str, tuple[str, ...]], bool]) -> Builtin:
    def holds(texts: Value, parts: Value) -> Bool:
        candidates, affixes = _texts(texts), _texts(parts)
        return _TRUTH[any(test(text, affixes) for text in candidates)]

    return Builtin(holds, (_STRING | _SEQUENCE,) * 2)


def _replace_n(pairs: Any, text: str) -> str:
    _each([*pairs, *pairs.values()], _STRING)
    return strings.replace_all(pairs, text)


def _flatten(items: tuple[Value, ...]) -> Value:
    flat: list[Value] = []
    for member in items:
        flat += member if type(member) is tuple else [member]
    return tuple(flat)


def _bitwise(apply: Callable[..., int], arity: int = 2) -> Builtin:
    def call(*numbers: Number) -> int:
        try:
            return apply(*map(_integer, numbers))
        except ValueError:
            raise ProgramError(TYPE_ERROR, "a shift cannot be negative") from None

    return Builtin(call, (_NUMBER,) * arity)


def _pruning(keeps: bool) -> Builtin:
    return Builtin(
        lambda value, paths: structures.pruned(value, structures.trie(paths), keeps), (_OBJECT, _SEQUENCE)
    )


def _from_library(name: str, *args: Value) -> Value:
    return library.function(name)(*args)


BUILTINS = {
    "equal": Builtin(lambda left, right: _TRUTH[left == right]),
    "neq": Builtin(lambda left, right: _TRUTH[left != right]),
    "lt": _comparison(operator.lt),
    "lte": _comparison(operator.le),
    "gt": _comparison(operator.gt),
    "gte": _comparison(operator.ge),
    MEMBER: Builtin(_member),
    KEYED_MEMBER: Builtin(lambda key, value, collection: _TRUTH[item(collection, key) == value]),
    "plus": Builtin(arithmetic.add, (_NUMBER, _NUMBER)),
    "minus": Builtin(_minus, (_NUMBER | _SET, _NUMBER | _SET)),
    "mul": Builtin(arithmetic.multiply, (_NUMBER, _NUMBER)),
    "div": Builtin(arithmetic.divide, (_NUMBER, _NUMBER)),
    "rem": Builtin(arithmetic.remainder, (_NUMBER, _NUMBER)),
    "abs": Builtin(arithmetic.absolute, (_NUMBER,)),
    "round": Builtin(arithmetic.nearest, (_NUMBER,)),
    "ceil": Builtin(arithmetic.ceiling, (_NUMBER,)),
    "floor": Builtin(arithmetic.floor, (_NUMBER,)),
    "sum": Builtin(lambda numbers: arithmetic.total(_each(numbers, _NUMBER)), (_SEQUENCE,)),
    "product": Builtin(lambda numbers: arithmetic.product(_each(numbers, _NUMBER)), (_SEQUENCE,)),
    "numbers.range": Builtin(_range, (_NUMBER, _NUMBER)),
    "format_int": Builtin(_format_int, (_NUMBER, _NUMBER)),
    "to_number": Builtin(_to_number, (_ANY - _COLLECTION,)),
    "count": Builtin(len, (_COLLECTION | _STRING,)),
    "max": Builtin(lambda values: max([*values][::-1], key=sort_key, default=UNDEFINED), (_SEQUENCE,)),
    "min": Builtin(lambda values: min(values, key=sort_key, default=UNDEFINED), (_SEQUENCE,)),
    "sort": Builtin(lambda values: tuple(ordered(values)), (_SEQUENCE,)),
    "and": Builtin(operator.and_, (_SET, _SET)),
    "or": Builtin(operator.or_, (_SET, _SET)),
    "union": Builtin(_union, (_SET,)),
    "intersection": Builtin(_intersection, (_SET,)),
    "array.concat": Builtin(operator.add, (_ARRAY, _ARRAY)),
    "array.slice": Builtin(_slice, (_ARRAY, _NUMBER, _NUMBER)),
    "object.get": Builtin(_get, (_OBJECT, _ANY, _ANY)),
    "object.keys": Builtin(frozenset, (_OBJECT,)),
    "object.union": Builtin(overlaid, (_OBJECT, _OBJECT)),
    "object.remove": Builtin(_remove, (_OBJECT, _COLLECTION)),
    "concat": Builtin(lambda glue, parts: glue.join(_each(parts, _STRING)), (_STRING, _SEQUENCE)),
    "split": Builtin(lambda text, glue: tuple(text.split(glue) if glue else text), (_STRING, _STRING)),
    "contains": Builtin(lambda text, part: _TRUTH[part in text], (_STRING, _STRING)),
    "startswith": Builtin(lambda text, part: _TRUTH[text.startswith(part)], (_STRING, _STRING)),
    "endswith": Builtin(lambda text, part: _TRUTH[text.endswith(part)], (_STRING, _STRING)),
    "sprintf": Builtin(sprintf, (_STRING, _ARRAY)),
    "lower": Builtin(strings.lower, (_STRING,)),
    "upper": Builtin(strings.upper, (_STRING,)),
    "trim": Builtin(str.strip, (_STRING, _STRING)),
    "substring": Builtin(_substring, (_STRING, _NUMBER, _NUMBER)),
    "indexof": Builtin(_index_of, (_STRING, _STRING)),
    "replace": Builtin(str.replace, (_STRING, _STRING, _STRING)),
    "type_name": Builtin(lambda value: _NAMES[type(value)]),
    **{f"is_{name}": _type_test(name) for name in _NAMES.values()},
    "print": Builtin(lambda values: TRUE),
    "trace": Builtin(lambda note: TRUE, (_STRING,)),
    "trim_left": Builtin(str.lstrip, (_STRING, _STRING)),
    "trim_right": Builtin(str.rstrip, (_STRING, _STRING)),
    "trim_prefix": Builtin(str.removeprefix, (_STRING, _STRING)),
    "trim_suffix": Builtin(str.removesuffix, (_STRING, _STRING)),
    "trim_space": Builtin(lambda text: text.strip(strings.SPACES), (_STRING,)),
    "indexof_n": Builtin(strings.indices, (_STRING, _STRING)),
    "strings.reverse": Builtin(lambda text: text[::-1], (_STRING,)),
    "strings.count": Builtin(str.count, (_STRING, _STRING)),
    "strings.split_n": Builtin(
        lambda text, glue, count: strings.split_n(text, glue, _offset(count)), (_STRING, _STRING, _NUMBER)
    ),
    "strings.any_prefix_match": _affix_test(str.startswith),
    "strings.any_suffix_match": _affix_test(str.endswith),
    "strings.replace_n": Builtin(_replace_n, (_OBJECT, _STRING)),
    "array.reverse": Builtin(lambda items: items[::-1], (_ARRAY,)),
    "array.flatten": Builtin(_flatten, (_ARRAY,)),
    "numbers.range_step": Builtin(_range, (_NUMBER, _NUMBER, _NUMBER)),
    "object.filter": Builtin(_filter, (_OBJECT, _COLLECTION)),
    "object.subset": Builtin(lambda whole, part: _TRUTH[structures.subset(whole, part)], (_COLLECTION,) * 2),
    "object.union_n": Builtin(lambda items: reduce(overlaid, _each((Obj(), *items), _OBJECT)), (_ARRAY,)),
    "json.filter": _pruning(keeps=True),
    "json.remove": _pruning(keeps=False),
    "json.patch": Builtin(structures.patch, (_ANY, _ARRAY)),
    "walk": Builtin(structures.walk, (_ANY,)),
    "graph.reachable": Builtin(structures.reachable, (_OBJECT, _SEQUENCE)),
    "graph.reachable_paths": Builtin(structures.reachable_paths, (_OBJECT, _SEQUENCE)),
    "bits.and": _bitwise(operator.and_),
    "bits.or": _bitwise(operator.or_),
    "bits.xor": _bitwise(operator.xor),
    "bits.lsh": _bitwise(operator.lshift),
    "bits.rsh": _bitwise(operator.rshift),
    "bits.negate": _bitwise(operator.invert, 1),
    **{
        name: Builtin(partial(_from_library, name), (_ANY,) * len(SIGNATURES[name].params))
        for name in library.NAMES
    },
}
