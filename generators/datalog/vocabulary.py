"""What one generated program is made of: its features, its few values, and its relations."""

from dataclasses import dataclass, field
from functools import cache

from twinrun.generators.choices import Choices
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.syntax import MAX_NUMBER, MIN_NUMBER, Constant, Variable

_NUMBERS = (
    (0, 1, 2),
    (1, 2, 3),
    (0, 1, 2, 3),
    (0, 1),
    (1, -1, 0, 2),
    (2, -3, 7),
    (1, 2, 3, 4, 5),
    (-2, -1, 3),
)
_BOUNDARIES = (
    MAX_NUMBER,
    MIN_NUMBER,
    -1,
    MAX_NUMBER - 1,
    MIN_NUMBER + 1,
    1 << 16,
    256,
    1 << 30,
    46341,
    -(1 << 16),
)
# Most are out of order, so that the order of their texts is not that in which an engine meets them.
_SYMBOLS = (
    ("a", "b", "c"),
    ("b", "a", "ab"),
    ("c", "B", "a", "b"),
    ("9", "10", "1"),
    ("ab", "", "a b"),
    ("é", "z", "a"),
)
_AWKWARD_SYMBOLS = ("", "é", "日本", "😀", 'a"b', "a\\b", "aa", "Ａ")
_VARIABLE_NAMES = "xyzwuv"

constant = cache(Constant)


@cache
def variable(number: int) -> Variable:
    lap, letter = divmod(number, len(_VARIABLE_NAMES))
    return Variable(f"{_VARIABLE_NAMES[letter]}{lap or ''}")


@dataclass(eq=False, slots=True)
class Signature:
    """A relation, while its program is generated."""

    name: str
    kinds: tuple[Kind, ...]
    types: tuple[str, ...]
    eqrel: bool = False
    inline: bool = False
    used: bool = False
    samples: list[Row] = field(default_factory=list)
    """Rows that it has, or is likely to have. Atoms are fitted to them, so that few rules derive nothing."""


class Vocabulary:
    """Domains are tiny, so that joins find partners and negations find something to exclude."""

    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self.choices = choices
        self.features = features
        numbers: list[Value] = list(choices.pick(_NUMBERS))
        if self.sometimes("overflow", 0.5):
            numbers[2:] = choices.many(lambda: choices.pick(_BOUNDARIES), 1, 3, 0.5)
        self.domains: dict[Kind, list[Value]] = {"number": numbers}
        self.kinds: tuple[Kind, ...] = ("number",)
        if self.sometimes("symbols", 0.55):
            self.domains["symbol"] = list(choices.pick(_SYMBOLS))
            if self.sometimes("strings", 0.4):
                self.domains["symbol"][-1:] = [choices.pick(_AWKWARD_SYMBOLS), choices.pick(_AWKWARD_SYMBOLS)]
            self.kinds = ("symbol",) if choices.chance(0.35) else ("number", "symbol")
        else:
            self.features = features - {"symbols", "symbol-order", "strings", "match"}

    def sometimes(self, feature: str, probability: float) -> bool:
        return feature in self.features and self.choices.chance(probability)

    def kind(self) -> Kind:
        return self.kinds[0] if len(self.kinds) == 1 else self.choices.pick(self.kinds)

    def value(self, kind: Kind) -> Value:
        return self.choices.pick(self.domains[kind])

    def constant(self, kind: Kind) -> Constant:
        return constant(self.choices.pick(self.domains[kind]))
