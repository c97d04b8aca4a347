"""Learns which of a generator's decisions lead to programs that the reference refuses.

The model is a noisy OR: each decision spoils a program with a risk of its own, and a program runs if none
does. Expectation-maximization shares the blame for each refusal among the decisions that went into it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from twinrun.generators.choices import Choices

T = TypeVar("T")

_PRIOR = 0.03
_ROUNDS = 15
_STEPS = 10
"""Risks are rounded to this many steps, so that one odd trial seldom changes what a seed gives."""
_RAREST = 0.03
"""No decision is ruled out: what fails in most programs may be just what shows a bug in one."""


class Risks:
    def __init__(self) -> None:
        self._trials: list[tuple[list[Hashable], bool]] = []
        self._shares: dict[Hashable, float] = {}
        self.decisions: list[Hashable] = []
        """Those of the program that is being made."""

    def share(self, decision: Hashable) -> float:
        """How much of its usual weight a decision keeps."""
        return self._shares.get(decision, 1.0)

    def pick(self, choices: Choices, options: Sequence[T], decision: Callable[[T], Hashable]) -> T:
        """One of many options. A risky one is mostly put back."""
        for _ in range(4):
            option = choices.pick(options)
            if (share := self.share(decision(option))) == 1 or not choices.chance(1 - share):
                break
        self.decisions.append(decision(option))
        return option

    def observe(self, ran: bool) -> None:
        """What became of the last program."""
        self._trials.append((list(dict.fromkeys(self.decisions)), ran))

    def fit(self) -> None:
        counts = Counter(decision for decisions, _ in self._trials for decision in decisions)
        risks = dict.fromkeys(counts, _PRIOR)
        for _ in range(_ROUNDS):
            blame: defaultdict[Hashable, float] = defaultdict(float)
            for decisions in (decisions for decisions, ran in self._trials if not ran):
                failure = 1 - math.prod([1 - risks[decision] for decision in decisions])
                for decision in decisions:
                    blame[decision] += risks[decision] / failure
            risks = {decision: (blame[decision] + _PRIOR) / (count + 1) for decision, count in counts.items()}
        rounded = {decision: round(risk * _STEPS) / _STEPS for decision, risk in risks.items()}
        self._shares = {decision: max(_RAREST, (1 - risk) ** 3) for decision, risk in rounded.items() if risk}
