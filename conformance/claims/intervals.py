"""Confidence intervals for a mean, by Student's t, that stay valid when measuring stops early."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev

RISK = 0.025
"""The chance that a trial ever puts the true value beyond one end of its interval."""

LOOKS = (3, 5, 8, 12, 20)
"""The numbers of rounds after which timings are judged. Each look is another chance to be misled by noise,
so they are few, and share the risk equally."""

FEWEST = LOOKS[0]
"""Two observations say too little about their own spread."""


@dataclass(frozen=True)
class Interval:
    estimate: float
    low: float
    high: float

    @classmethod
    def exactly(cls, value: float) -> "Interval":
        return cls(value, value, value)

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def exp(self) -> "Interval":
        """From the logarithm of a ratio to the ratio."""
        ends = [math.exp(end) if end < 700 else math.inf for end in (self.low, self.high)]
        return Interval(math.exp(self.estimate), *ends)

    def show(self, figure: Callable[[float], str] = "{:.2f}".format) -> str:
        spread = self.bounded and self.low < self.high
        return figure(self.estimate) + (f" ({figure(self.low)} to {figure(self.high)})" if spread else "")


def sequential_interval(observations: Sequence[float], risk: float = RISK) -> Interval:
    """For a trial that stops once an interval decides it. Between looks, the interval bounds nothing."""
    if len(observations) not in LOOKS:
        return Interval(fmean(observations), -math.inf, math.inf)
    return mean_interval(observations, risk / len(LOOKS))


def mean_interval(observations: Sequence[float], risk: float = RISK) -> Interval:
    """For a single look. The true mean lies beyond each end with probability `risk`."""
    mean, count = fmean(observations), len(observations)
    if count < FEWEST:
        return Interval(mean, -math.inf, math.inf)
    reach = t_quantile(1 - risk, count - 1) * stdev(observations) / math.sqrt(count)
    return Interval(mean, mean - reach, mean + reach)


@cache
def t_quantile(probability: float, freedom: int) -> float:
    angle = solve(lambda angle: _central_mass(angle, freedom), 2 * probability - 1, 0, math.pi / 2)
    return math.sqrt(freedom) * math.tan(angle)


def solve(rising: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where a rising function meets a target, or the nearer end if it does not."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return low


def _central_mass(angle: float, freedom: int) -> float:
    """P(|T| < sqrt(freedom) tan(angle)), which for whole degrees of freedom is a finite sum."""
    odd = freedom % 2
    term, total = math.cos(angle) if odd else 1.0, 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total
