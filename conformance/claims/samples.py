"""What measuring yields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import median

from twinrun.claims.growth import Costs, is_exponential, slope
from twinrun.claims.intervals import LOOKS, RISK, Interval, sequential_interval
from twinrun.model.claim import Metric
from twinrun.reports.model import Series

METRICS: tuple[Metric, ...] = ("work", "time", "memory")

Sample = dict[Metric, float]
"""The costs of one run: operations, CPU seconds and bytes. Zero where there is no figure."""

Round = dict[int, Sample]
"""By size, from one process."""

JUDGED_ROUNDS = (1, *LOOKS)
"""Counts have no noise, so they can decide a trial after one round."""
MOST_ROUNDS = JUDGED_ROUNDS[-1]


@dataclass
class Record:
    """One engine's rounds on one workload. The first has every size."""

    engine: str
    rounds: list[Round] = field(default_factory=list)

    def has(self, metric: Metric, sizes: Sequence[int]) -> bool:
        """Whether there are figures at these sizes. A count may be zero at some of them."""
        if metric == "work":
            return any(self.rounds[0][size][metric] for size in sizes)
        return all(each[size][metric] for each in self.rounds for size in sizes if size in each)

    def curves(self, metric: Metric, sizes: Sequence[int]) -> list[Costs]:
        """The costs at these sizes, for each round. Counts are the same in all, so they have one curve."""
        if metric == "work":
            return [[max(1, self.rounds[0][size][metric]) for size in sizes]]
        return [[each[size][metric] for size in sizes] for each in self.rounds if each.keys() >= {*sizes}]

    def medians(self, metric: Metric, sizes: Sequence[int]) -> list[float]:
        return [median(curve[0] for curve in self.curves(metric, [size])) for size in sizes]

    def series(self) -> list[Series]:
        return [series for metric in METRICS if (series := self._series(metric)).sizes]

    def _series(self, metric: Metric) -> Series:
        sizes = [size for size in self.rounds[0] if self.has(metric, [size])]
        series = Series(engine=self.engine, metric=metric, sizes=sizes, values=self.medians(metric, sizes))
        if len(sizes) >= 3:
            fit = estimate(metric, [slope(sizes, curve) for curve in self.curves(metric, sizes)])
            series.slope, series.interval = fit.estimate, (fit.low, fit.high) if fit.bounded else None
            series.exponential = is_exponential(sizes, series.values)
        return series


def estimate(metric: Metric, observations: Sequence[float], risk: float = RISK) -> Interval:
    """From one observation a round."""
    return Interval.exactly(observations[0]) if metric == "work" else sequential_interval(observations, risk)


def shared_risk(metrics: Sequence[Metric]) -> float:
    """Each test's share of the risk, where any one of them can refute. Tests of counts run none."""
    return RISK / max(1, sum(metric != "work" for metric in metrics))


def differences(
    statistic: Callable[[Costs], float], ours: Sequence[Costs], theirs: Sequence[Costs]
) -> list[float]:
    """Round by round, so that whatever slowed both engines down cancels."""
    return [statistic(a) - statistic(b) for a, b in zip(ours, theirs, strict=True)]
