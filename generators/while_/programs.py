"""Generates cases. Most loops count, so that they end; a few have any test at all."""

from collections.abc import Callable

from twinrun.generators.choices import Choices
from twinrun.generators.while_.features import DEEP
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    BoolExpr,
    Case,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Not,
    Skip,
    Sub,
    Var,
    While,
    sequence,
)

_NAMES = [Var(name) for name in "xyzwabcde"]
_LONG_NAMES = [
    Var(name) for name in ("t1", "t2", "_t", "tmp", "v0", "x1", "for", "None", "fuel", "iffy", "X_", "t1")
]
_COUNTERS = [Var(name) for name in "ijk"]
# 0, 1 and 2 are where identities apply. The big ones lie at the edges of machine integers and of floats.
_SMALL = [Const(value) for value in (0, 1, 2, 0, 1, 2, 3, 4, 5, 7, 10, 100)]
_NEGATIVE = [Const(value) for value in (-1, -2, -1, -2, -7)]
_BIG = [Const(value) for value in (2**31, 2**53 + 1, 2**63 - 1, 2**64, 10**30)]
_OPERATORS: dict[str, Callable[[IntExpr, IntExpr], IntExpr]] = {
    "addition": Add,
    "subtraction": Sub,
    "multiplication": Mul,
}


def generate(choices: Choices, features: frozenset[str], scale: int) -> Case:
    return _Generator(choices, features, scale).case()


class _Generator:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices = choices
        self._features = features
        self._commands_left = 7 * scale
        self._variables = _NAMES[: choices.between(2, min(4 + scale, len(_NAMES)))]
        if "long-names" in features:
            self._variables[-1] = choices.pick(_LONG_NAMES)
        self._recent = self._variables[0]
        self._results = list("usrqp")
        self._counters: list[Var] = []
        self._numbers = _SMALL + _NEGATIVE * ("negative-numbers" in features)
        if "big-numbers" in features:
            self._numbers += [choices.pick(_BIG)] * 4
        self._operators = [operator for name, operator in _OPERATORS.items() if name in features]

    def case(self) -> Case:
        choices = self._choices
        program = self._block(2, 0.7)
        if {"deep-nesting", "while", "nested-loops"} <= self._features and choices.chance(0.07):
            program = sequence(program, self._deep_nest())
        given = [var.name for var in self._variables if "input" in self._features and choices.chance(0.8)]
        return Case(program, {name: choices.pick(self._numbers[::-1]).value for name in given})

    def _block(self, least: int = 1, more: float = 0.45) -> Command:
        return sequence(*self._choices.many(self._command, least, max(least, self._commands_left), more))

    def _command(self) -> Command:
        self._commands_left -= 1
        roll = self._choices.below(20)
        if roll == 19 and "skip" in self._features:
            return Skip()
        if self._commands_left > 0:
            most_loops = len(_COUNTERS) if "nested-loops" in self._features else 1
            loops = 14 <= roll < 19 or (len(self._counters) == 1 and 8 <= roll < 10)
            if loops and "while" in self._features and len(self._counters) < most_loops:
                return self._loop()
            if 10 <= roll < 14 and "if" in self._features:
                return If(self._test(2), self._arm(), self._arm())
        return self._assignment()

    def _arm(self) -> Command:
        return Skip() if "skip" in self._features and self._choices.chance(0.25) else self._block()

    def _assignment(self) -> Command:
        """Lest effects be overwritten unseen, some values are kept aside or added to what is there."""
        roll = self._choices.below(10)
        if roll >= 7 and self._results:
            return Assign(self._results.pop(), self._integer(1))
        target = self._choices.pick(self._variables)
        if roll < 3:
            value: IntExpr = self._choices.pick(self._numbers)
        elif roll < 5 and self._operators:
            value = self._operators[0](target, self._integer(1))
        else:
            value = self._integer(2)
        self._recent = target
        return Assign(target.name, value)

    def _loop(self) -> Command:
        choices = self._choices
        counter = _COUNTERS[len(self._counters)]
        self._counters.append(counter)
        body = self._block()
        self._counters.pop()
        if choices.chance(0.1):
            return While(self._test(2), body)
        start, test, step = self._counting(counter, Const(choices.pick((2, 1, 3, 0, 2, 3))))
        if "and" in self._features and choices.chance(0.2):
            test = And(test, self._test(1))
        loop = While(test, sequence(step, body) if choices.chance(0.3) else sequence(body, step))
        return sequence(Assign(counter.name, start), loop)

    def _counting(self, counter: Var, passes: Const) -> tuple[IntExpr, BoolExpr, Command]:
        """A counter's first value, the test that keeps its loop going, and its step."""
        zero, one = Const(0), Const(1)
        if "subtraction" in self._features and (
            "addition" not in self._features or self._choices.chance(0.3)
        ):
            return passes, Less(zero, counter), Assign(counter.name, Sub(counter, one))
        if "addition" not in self._features:
            return zero, Less(counter, passes), Assign(counter.name, passes)
        if self._choices.chance(0.2):
            # A bound that the compiler cannot know, counted up to from just below it.
            bound = self._integer(1)
            return bound, Less(counter, Add(bound, passes)), Assign(counter.name, Add(counter, one))
        return zero, Less(counter, passes), Assign(counter.name, Add(counter, one))

    def _deep_nest(self) -> Command:
        """Loops that all end after one pass, since the innermost sets the flag that each of them tests."""
        nest = sequence(self._assignment(), Assign("n", Const(1)))
        for _ in range(DEEP + self._choices.between(1, 3)):
            nest = While(Less(Var("n"), Const(1)), nest)
        return nest

    def _integer(self, depth: int) -> IntExpr:
        choices = self._choices
        if depth >= 0 and self._operators and choices.chance(0.3 + 0.22 * depth):
            return choices.pick(self._operators)(self._integer(depth - 1), self._integer(depth - 1))
        roll = choices.below(10)
        if roll < 4:
            return choices.pick(self._numbers)
        return self._recent if roll < 6 else choices.pick(self._variables + self._counters)

    def _test(self, depth: int) -> BoolExpr:
        roll = self._choices.below(10)
        if roll == 9 and "booleans" in self._features:
            return Bool(self._choices.chance(0.5))
        if roll in (7, 8) and depth and "and" in self._features:
            return And(self._test(depth - 1), self._test(depth - 1))
        if roll in (5, 6) and depth and "not" in self._features:
            return Not(self._test(depth - 1))
        left = self._integer(0)
        # Equal sides are where < and <= part ways.
        return Less(left, left if self._choices.chance(0.1) else self._integer(0))
