"""The builtins by the shape of their result, and the arguments that no shape describes."""

from typing import NamedTuple

from twinrun.generators.choices import Choices
from twinrun.generators.rego.shapes import Shape
from twinrun.languages.rego.signatures import TYPE_NAMES


class Operation(NamedTuple):
    name: str
    params: tuple[Shape, ...]


def _each(names: str, *params: Shape) -> list[Operation]:
    return [Operation(name, params) for name in names.split()]


OPERATIONS: dict[Shape, list[Operation]] = {
    "num": [
        *_each("+ + - - * * % /", "num", "num"), *_each("abs round ceil floor", "num"),
        *_each("count sum product max min", "nums"), *_each("count sum product max", "numset"),
        *_each("count to_number", "any"), *_each("count to_number", "str"),
        *_each("indexof", "str", "str"), *_each("object.get", "map", "str", "num"),
    ],
    "str": [
        *_each("lower upper", "str"), *_each("trim", "str", "str"), *_each("min", "strs"),
        *_each("concat", "str", "strs"), *_each("concat", "str", "strset"),
        *_each("replace", "str", "str", "str"), *_each("substring", "str", "num", "num"),
        *_each("type_name", "any"), *_each("format_int", "num", "num"), *_each("sprintf sprintf"),
    ],
    "bool": [
        *_each("contains startswith endswith", "str", "str"),
        *[Operation(f"is_{name}", ("any",)) for name in TYPE_NAMES],
    ],
    "any": [
        *_each("max min", "items"), *_each("max min", "anyset"),
        *_each("object.get", "table", "any", "any"), *_each("object.get", "groups", "pair", "any"),
    ],
    "nums": [
        *_each("sort", "nums"), *_each("sort", "numset"), *_each("numbers.range", "num", "num"),
        *_each("array.concat", "nums", "nums"), *_each("array.slice", "nums", "num", "num"),
    ],
    "strs": [
        *_each("split", "str", "str"), *_each("sort", "strs"), *_each("array.slice", "strs", "num", "num"),
    ],
    "items": [*_each("sort", "items"), *_each("sort", "anyset"), *_each("array.concat", "items", "pair")],
    "rows": _each("sort", "rows"),
    "pairs": _each("sort", "pairs"),
    "numset": [*_each("| & -", "numset", "numset"), *_each("union intersection", "sets")],
    "strset": [*_each("| & -", "strset", "strset"), *_each("object.keys", "map")],
    "anyset": [*_each("| & -", "anyset", "anyset"), *_each("object.keys", "table")],
    "map": [
        *_each("object.union object.remove", "map", "map"),
        *_each("object.remove", "map", "strs"), *_each("object.remove", "map", "strset"),
    ],
    "table": [*_each("object.union", "table", "table"), *_each("object.remove", "table", "items")],
}  # fmt: skip

_NUMERALS = ("7", "-12", "0", "007", "+1", "", "1a", " 1", "-", "inf", "-Infinity", "NaN")
_FRACTIONAL_NUMERALS = ("1.5", "-0.25", ".5", "2.", "1e2", "25E-1", "1e999")

_VERBS: tuple[tuple[str, Shape], ...] = (
    ("v", "any"), ("s", "str"), ("d", "num"), ("v", "num"), ("v", "str"), ("s", "strs"), ("v", "table"),
    ("v", "items"), ("q", "str"), ("x", "str"), ("d", "str"), ("s", "num"), ("d", "num"), ("f", "num"),
    ("e", "num"), ("g", "num"), ("G", "num"), ("E", "num"), ("o", "num"), ("X", "num"), ("b", "num"),
    ("c", "num"), ("X", "str"), ("v", "anyset"),
)  # fmt: skip


def numeral(choices: Choices, fractions: bool) -> str:
    """A string for `to_number`."""
    return choices.pick(_NUMERALS + _FRACTIONAL_NUMERALS * fractions)


def directive(choices: Choices, sets: bool) -> tuple[str, Shape]:
    """A piece of a template for `sprintf`, and the shape of the value that it takes."""
    verb, shape = choices.pick(_VERBS if sets else _VERBS[:-1])
    if not choices.chance(0.5):
        return f"%{verb}", shape
    flags = choices.pick(("", "", "0", "-", "+", "+0", "-0", "" if verb in "xX" else " "))
    width, precision = choices.pick(("", "4", "9")), choices.pick(("", "", ".0", ".2", "."))
    position = choices.pick(("",) * 6 + ("[1]", "[2]"))
    return f"%{flags}{width}{precision}{position}{verb}{choices.pick(('',) * 8 + ('%%', '!'))}", shape
