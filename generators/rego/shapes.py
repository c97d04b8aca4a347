"""The generator's own small types, and values of them. Pools are small, so that tests often succeed."""

from decimal import Decimal
from typing import Literal, TypeAlias

from twinrun.generators.choices import Choices
from twinrun.languages.rego.values import FALSE, TRUE, Atom, Obj, Value

Shape: TypeAlias = Literal[
    "num", "str", "bool", "any", "nums", "strs", "items", "numset", "strset", "anyset", "sets",
    "map", "table", "groups", "row", "rows", "pair", "pairs",
]  # fmt: skip

PARTS: dict[Shape, tuple[Shape, Shape]] = {
    "nums": ("num", "num"), "strs": ("num", "str"), "items": ("num", "any"),
    "rows": ("num", "row"), "pairs": ("num", "pair"),
    "numset": ("num", "num"), "strset": ("str", "str"), "anyset": ("any", "any"),
    "sets": ("numset", "numset"),
    "map": ("str", "num"), "groups": ("str", "strs"), "table": ("any", "any"),
}  # fmt: skip
"""The shapes of a collection's keys and values. A row is `{"k": str, "n": num}`, and a pair `[str, num]`."""

ARRAYS: tuple[Shape, ...] = ("nums", "strs", "items", "rows", "pairs")
SETS: tuple[Shape, ...] = ("numset", "strset", "anyset", "sets")
OBJECTS: tuple[Shape, ...] = ("map", "groups", "table")

FIELDS: dict[Shape, tuple[tuple[str, ...], ...]] = {
    "num": (("n",), ("n",), ("m",), ("req", "size")),
    "str": (("s",), ("s",), ("role",), ("req", "user")),
    "bool": (("ok",),), "any": (("v",),), "nums": (("ns",), ("ms",)), "strs": (("ss",),),
    "items": (("vs",),), "map": (("o",),), "table": (("tab",),), "groups": (("groups",),),
    "row": (("row",),), "rows": (("rows",),), "pair": (("pair",),), "pairs": (("pairs",),),
}  # fmt: skip
"""Where the input and the data keep values of each shape."""

_NUMBERS: tuple[Atom, ...] = (0, 1, 2, 1, 2, 3, 0, 1, -1, 2, 10, -3)
_FRACTIONS: tuple[Atom, ...] = tuple(
    map(Decimal, ("0.5", "1.5", "-0.5", "2.5", "-2.5", "0.1", "0.2", "0.3", "-1.25", "0.00001", "1234567.5"))
)
_WIDE: tuple[Atom, ...] = (
    *map(Decimal, ("1.0", "2.0", "0.0")),
    *(2**53 + 1, 2**63 - 1, 2**63, -(2**63), -(2**63) - 1, 2**64 + 1, 2**65 - 1, 10**20 + 1),
)
_TRUTHS: tuple[Atom, ...] = (TRUE, FALSE)
_STRINGS = ("a", "b", "a", "b", "c", "a", "b", "", "ab", "1", "0", "A b", "a,b", "ba", "-2")
_UNICODE = (
    "é", "a\n", "😀", "aé", 'a"', "\\", "É", "\uffff", "ß", "\t", "\x01", "ᾳ", "İ", "\U000e0001",
    "\a\b\v\f\r",
)  # fmt: skip
_ANY: tuple[Shape, ...] = ("num", "str", "bool", "num", "bool", "nums", "items", "map", "table", "pair")


class Values:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self.choices = choices
        self.scale = scale
        self._rare_numbers = _WIDE * ("wide-numbers" in features) + _FRACTIONS * ("fractions" in features)
        self._rare_strings = _UNICODE * ("unicode" in features)
        self.favour_rare(False)

    def favour_rare(self, favoured: bool) -> None:
        """Rare values test builtins well, but they seldom equal one another."""
        self._numbers = _NUMBERS * (1 if favoured else 5) + self._rare_numbers
        self._strings = _STRINGS * (1 if favoured else 4) + self._rare_strings

    def number(self) -> Atom:
        return self.choices.pick(self._numbers)

    def string(self) -> str:
        return self.choices.pick(self._strings)

    def scalar(self, shape: Shape) -> Atom:
        if shape == "any":
            shape = self.choices.pick(("num", "str", "bool", "any"))
        if shape == "bool":
            return self.choices.pick(_TRUTHS)
        return self.number() if shape == "num" else self.string() if shape == "str" else None

    def length(self) -> int:
        return self.choices.pick((1, 2, 2, 3, 3, 0, 2 + self.scale))

    def value(self, shape: Shape, depth: int = 2) -> Value:
        """Something that JSON can hold, so never of a set's shape."""
        if shape == "any" and depth > 0 and self.choices.chance(0.85):
            shape = self.choices.pick(_ANY)
        if shape == "row":
            return Obj({"k": self.string(), "n": self.number()})
        if shape == "pair":
            return self.string(), self.number()
        if shape not in PARTS:
            return self.scalar(shape)
        items = [self.value(PARTS[shape][1], depth - 1) for _ in range(self.length())]
        return tuple(items) if shape in ARRAYS else Obj({self.string(): item for item in items})
