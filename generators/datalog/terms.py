"""Well-typed terms and constraints over the variables that are bound so far."""

import re
from collections.abc import Mapping
from typing import Any

from twinrun.generators.datalog.vocabulary import Vocabulary, constant
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Value
from twinrun.languages.datalog.syntax import (
    MAX_NUMBER,
    MIN_NUMBER,
    Comparison,
    Constant,
    Literal,
    Match,
    Not,
    Operation,
    Range,
    Term,
    Truth,
    Variable,
)

_OPERATORS: dict[Kind, tuple[tuple[str, tuple[str, ...]], ...]] = {
    "number": (
        ("arithmetic", ("+", "+", "-", "*", "neg", "min", "max")),
        ("division", ("/", "%", "/", "%")),
        ("power", ("^", "^")),
        ("strings", ("strlen", "strlen")),
    ),
    "symbol": (("strings", ("cat", "cat", "cat")),),
}
_PATTERNS = ("a.*", "[ab]", "a|b", ".*b", "a", ".+", "a?b?", "[^a]*", "(a|b)+", "[0-9]{2}", "", "b*")
_AWKWARD_PATTERNS = ("(", "*a", "\\w+", "a{2,1}")
"""Invalid ones, and a class that has only ASCII letters."""
_EDGE_RANGES = (
    (MAX_NUMBER - 2, MAX_NUMBER, 3),
    (MIN_NUMBER + 2, MIN_NUMBER, -3),
    (MIN_NUMBER, MAX_NUMBER, MAX_NUMBER),
)

Bound = dict[Kind, list[Variable]]


def _sample(term: Term, samples: Mapping[str, Value]) -> Any:
    if isinstance(term, Variable):
        return samples[term.name]
    return term.value if isinstance(term, Constant) else None


class Terms:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._choices = vocabulary.choices
        self._features = features = vocabulary.features
        self.operators = {
            kind: [op for feature, ops in groups if feature in features for op in ops]
            for kind, groups in _OPERATORS.items()
        }
        if "arithmetic" in features and "symbol-order" in features:
            self.operators["symbol"] += ["min", "max"]

    def kind(self, bound: Bound) -> Kind:
        """Preferably one that some variable has."""
        if bound["number"] and bound["symbol"]:
            return "symbol" if self._choices.chance(0.5) else "number"
        return "symbol" if bound["symbol"] else "number"

    def is_ordered(self, kind: Kind) -> bool:
        return kind == "number" or "symbol-order" in self._features

    def simple(self, kind: Kind, bound: Bound, constants: float = 0.1) -> Term:
        if bound[kind] and not self._choices.chance(constants):
            return self._choices.pick(bound[kind])
        return self._vocabulary.constant(kind)

    def term(self, kind: Kind, bound: Bound, computed: float, constants: float = 0.1) -> Term:
        if self.operators[kind] and self._choices.chance(computed):
            return self.operation(kind, bound, computed / 3)
        return self.simple(kind, bound, constants)

    def operation(self, kind: Kind, bound: Bound, nested: float = 0.2) -> Operation:
        choices = self._choices
        op = choices.pick(self.operators[kind])
        left = self.term("symbol" if op == "strlen" else kind, bound, nested)
        if op in ("neg", "strlen"):
            return Operation(op, (left,))
        if op in ("/", "%") and not self._vocabulary.sometimes("zero-divisor", 0.6):
            return Operation(op, (left, constant(choices.pick((2, 3, -2, 1, 4)))))
        if op == "^" and not self._vocabulary.sometimes("zero-divisor", 0.6):
            return Operation(op, (left, constant(choices.pick((2, 0, 1, 3, 31)))))
        if op == "*" and "overflow" not in self._features:
            return Operation(op, (left, constant(choices.pick((2, -1, 0, 3)))))
        right = self.term(kind, bound, nested, constants=0.45)
        if op in ("min", "max", "cat") and choices.chance(0.15):
            return Operation(op, (left, right, self.simple(kind, bound, 0.5)))
        return Operation(
            op, (right, left) if op in ("+", "-", "cat") and choices.chance(0.25) else (left, right)
        )

    def range(self, bound: Bound) -> Range:
        """A short one, even where variables may be huge."""
        choices = self._choices
        if self._vocabulary.sometimes("overflow", 0.1):
            return Range(tuple(map(constant, choices.pick(_EDGE_RANGES))))
        if bound["number"] and self._vocabulary.sometimes("arithmetic", 0.25):
            start, span = choices.pick(bound["number"]), choices.pick((2, -2, 3))
            return Range((start, Operation("+", (start, constant(span))), constant(1 if span > 0 else -1)))
        ends: list[Term] = [constant(choices.between(0, 2)), constant(choices.pick((3, 4, 0, -1, 2)))]
        if bound["number"] and self._features.isdisjoint(("overflow", "power")) and choices.chance(0.5):
            ends[choices.below(2)] = choices.pick(bound["number"])
        if choices.chance(0.3):
            ends.reverse()
        if choices.chance(0.35):
            by_variable = bound["number"] and choices.chance(0.4)
            ends.append(
                choices.pick(bound["number"]) if by_variable else constant(choices.pick((1, 2, -1, -2, 0)))
            )
        return Range(tuple(ends))

    def comparison(self, bound: Bound, samples: Mapping[str, Value]) -> Literal:
        """Usually one that holds for the variables' sample values."""
        choices = self._choices
        if choices.chance(0.04):
            return Truth(not choices.chance(0.3))
        kind = "number" if self._vocabulary.sometimes("strings", 0.15) else self.kind(bound)
        ordered = self.is_ordered(kind)
        op = choices.pick(("!=", "<", "<=", ">", ">=", "=", "!=") if ordered else ("!=", "=", "!="))
        left, right = self.term(kind, bound, 0.25, 0.03), self.term(kind, bound, 0.15, 0.35)
        if left is right and not choices.chance(0.15):
            right = self._vocabulary.constant(kind)
        if choices.chance(0.2):
            left, right = right, left
        known = [_sample(left, samples), _sample(right, samples)]
        if None not in known and choices.chance(0.7):
            a, b = known
            holding = ("=", "<=", ">=") if a == b else ("!=", "<", "<=") if a < b else ("!=", ">", ">=")
            op = choices.pick(holding) if ordered else holding[0]
        return Comparison(op, left, right)

    def match(self, bound: Bound, samples: Mapping[str, Value]) -> Literal:
        """Usually one that holds for the sample value."""
        choices = self._choices
        text, negated = self.term("symbol", bound, 0.2), self._vocabulary.sometimes("negation", 0.3)
        pattern: Term
        if len(bound["symbol"]) > 1 and choices.chance(0.3):
            # One text then meets several patterns, which a cache of answers must tell apart.
            pattern, text = choices.shuffled(bound["symbol"])[:2]
        elif choices.chance(0.2):
            pattern = self.simple("symbol", bound)
        elif choices.chance(0.1):
            pattern = constant(choices.pick(_AWKWARD_PATTERNS))
        elif isinstance(text, Variable) and choices.chance(0.7):
            sample = str(samples[text.name])
            pattern = constant(
                choices.pick([p for p in _PATTERNS if negated != bool(re.fullmatch(p, sample))])
            )
        else:
            pattern = constant(choices.pick(_PATTERNS))
        return Not(Match(pattern, text)) if negated else Match(pattern, text)
