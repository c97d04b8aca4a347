"""Generates well-typed expressions over small domains, so that joins find partners."""

from collections.abc import Sequence

from twinrun.generators.choices import Choices
from twinrun.languages.mirrorql.syntax import (
    INT_MAX,
    INT_MIN,
    Binary,
    Binder,
    Call,
    Constant,
    Expr,
    Length,
    Negate,
    Predicate,
    Range,
    Type,
    Value,
    Variable,
    Wildcard,
)

_NUMBERS = (0, 1, 2, 3, 1, 2, 0, 1, 2, -1, 4, -3)
_EXTREMES = (INT_MAX, INT_MIN, INT_MAX, INT_MIN, INT_MAX - 1, INT_MIN + 1, 1 << 30, (1 << 30) + 1, -65536, -1)
_TEXTS = ("a", "b", "", "ab", "a", "b", "ab", "B", "aab", "a.", 'a"', "\\", "a\n", "\tb", "1")
_UNICODE = ("é", "aé", "€", "😀", "\uffee", "éé\n", "é€😀ab", "añbñcñdñe")
_PATTERNS = (
    "a",
    "a*",
    ".",
    ".*",
    "a|b",
    "a.",
    "[ab]+",
    "(a|b)*",
    "a?b",
    "..",
    "a|ab",
    "[^a]",
    "",
    "*",
    "(",
    "[a",
)


class Expressions:
    """`known` always lists the variables that an expression may read."""

    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self.choices = choices
        self.features = features
        self.callable: list[Predicate] = []
        self.called: set[str] = set()
        self.concatenates = "concatenation" in features
        self.unicode_share = 0.35

    def weight(self, feature: str, weight: int) -> int:
        return weight if feature in self.features else 0

    def sometimes(self, feature: str, probability: float) -> bool:
        return feature in self.features and self.choices.chance(probability)

    def type(self) -> Type:
        return "str" if self.sometimes("strings", 0.35) else "int"

    def value(self, type_: Type) -> Value:
        if type_ == "int":
            return self.choices.pick(_EXTREMES if self.sometimes("extremes", 0.15) else _NUMBERS)
        return self.choices.pick(_UNICODE if self.sometimes("unicode", self.unicode_share) else _TEXTS)

    def leaf(self, type_: Type, known: Sequence[Binder]) -> Expr:
        names = [binder.name for binder in known if binder.type == type_]
        if names and self.choices.chance(0.65):
            return Variable(self.choices.pick(names))
        return Constant(self.value(type_))

    def expr(self, type_: Type, known: Sequence[Binder], depth: int = 2) -> Expr:
        if depth == 0 or not self.choices.chance(0.25 * depth):
            return self.leaf(type_, known)
        depth -= 1
        functions = [callee for callee in self.callable if callee.result == type_]
        numeric = type_ == "int"
        forms = (
            (1, "leaf"),
            (self.weight("arithmetic", 6) if numeric else 4 * self.concatenates, "operator"),
            (5 * bool(functions), "call"),
            (numeric * self.weight("division", 5), "division"),
            (numeric * self.weight("arithmetic", 1), "negate"),
            (numeric * self.weight("ranges", 2), "range"),
            (numeric * ("strings" in self.features) * self.weight("length", 5), "length"),
        )
        match self.choices.weighted(forms):
            case "operator":
                operator = self.choices.pick("++--*") if numeric else "+"
                return Binary(operator, self.expr(type_, known, depth), self.expr(type_, known, depth))
            case "call":
                callee = self.choices.pick(functions)
                self.called.add(callee.name)
                return Call(callee.name, tuple([self.argument(p, known, depth) for p in callee.parameters]))
            case "division":
                divisor = self.expr("int", known, depth) if self.choices.chance(0.6) else self._divisor()
                return Binary(self.choices.pick("/%"), self._dividend(known, depth), divisor)
            case "negate":
                return Negate(self.expr("int", known, depth))
            case "range":
                return Range(*self.bounds(known))
            case "length":
                return Length(self.expr("str", known, depth))
            case _:
                return self.leaf(type_, known)

    def _dividend(self, known: Sequence[Binder], depth: int) -> Expr:
        """Rounding shows only where the signs differ, so negative dividends are common."""
        dividend = self.expr("int", known, depth)
        if self.sometimes("arithmetic", 0.4):
            return Binary("-", dividend, Constant(self.choices.pick((3, 5))))
        return dividend

    def _divisor(self) -> Expr:
        return Constant(self.choices.pick(_EXTREMES if self.sometimes("extremes", 0.3) else (2, 3, -2, -3)))

    def argument(self, parameter: Binder, known: Sequence[Binder], depth: int = 1) -> Expr:
        if self.sometimes("wildcards", 0.3):
            return Wildcard()
        return self.expr(parameter.type or "int", known, depth)

    def bounds(self, known: Sequence[Binder]) -> tuple[Expr, Expr]:
        """The ends of a range that is short whatever the variables hold. It may be empty or reversed."""
        if self.choices.chance(0.45):
            if "extremes" not in self.features:
                return self.expr("int", known, 1), self.expr("int", known, 1)
            end = self.leaf("int", known)
            if self.sometimes("arithmetic", 0.8):
                width = Constant(self.choices.between(1, 3))
                if self.choices.chance(0.5):
                    return Binary("-", end, width), end
                return end, Binary("+", end, width)
            return end, end
        if self.sometimes("extremes", 0.25):
            low = self.choices.pick((INT_MAX - 2, INT_MIN))
            return Constant(low), Constant(low + 2)
        low = self.choices.pick((0, 1, 0, -1, -2))
        return Constant(low), Constant(low + self.choices.pick((2, 3, 3, 4, 1, 0)))

    def solvable(self, target: Binder, known: Sequence[Binder]) -> Expr:
        """An expression whose value fixes that of `target`."""
        expr: Expr = Variable(target.name)
        for _ in range(3):
            if target.type != "int" or not self.sometimes("arithmetic", 0.22):
                break
            operator = self.choices.pick(("+", "-", "-", "negate"))
            if operator == "negate":
                expr = Negate(expr)
            elif self.choices.chance(0.5):
                expr = Binary(operator, self.expr("int", known, 1), expr)
            else:
                expr = Binary(operator, expr, self.expr("int", known, 1))
        return expr

    def pattern(self, known: Sequence[Binder]) -> Expr:
        if self.choices.chance(0.2):
            return self.expr("str", known, 1)
        literal = Constant(self.choices.pick(_PATTERNS))
        if self.concatenates and self.choices.chance(0.2):
            return Binary("+", self.leaf("str", known), literal)
        return literal
