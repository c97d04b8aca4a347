"""From rounds of measurements to a verdict on a bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from twinrun.claims.growth import Sizes, is_exponential, net_exponent, rises, slope, steepening, upper_slope
from twinrun.claims.samples import Record, differences, estimate, shared_risk
from twinrun.model.claim import Claim, Growth, Metric, Saving, Speedup
from twinrun.reports.model import ClaimVerdict
from twinrun.reports.text import figure

ALLOWANCE: dict[Metric, float] = {"work": 0.05, "time": 0.35, "memory": 0.35}
"""How far an exponent may pass its bound: for lower-order terms, for caches, and for tables that double."""


@dataclass(frozen=True)
class Judgement:
    verdict: ClaimVerdict
    detail: str
    ratio: float | None = None
    final: bool = False
    """No further round can change it."""

    @property
    def settled(self) -> bool:
        return self.final or self.verdict != "inconclusive"


def verdict_of(holds: bool, fails: bool) -> ClaimVerdict:
    return "refuted" if fails else "confirmed" if holds else "inconclusive"


def combine(parts: Sequence[Judgement]) -> Judgement:
    """The judgement that all of the parts hold."""
    if not parts:
        return Judgement("inconclusive", "no work is counted", final=True)
    refutations = [part for part in parts if part.verdict == "refuted"]
    return Judgement(
        verdict_of(all(part.verdict == "confirmed" for part in parts), bool(refutations)),
        "; ".join(part.detail for part in parts if part.detail),
        next((part.ratio for part in reversed(parts) if part.ratio is not None), None),
        any(part.final for part in refutations) or all(part.final for part in parts),
    )


def judge(claim: Claim, records: Sequence[Record]) -> Judgement:
    """The records are of the claim's engine and, if its bound names one, of the other."""
    sizes = claim.sizes[-1:] if isinstance(claim.bound, Speedup) else claim.sizes
    parts, risk = [], shared_risk(claim.metrics)
    for metric in claim.metrics:
        if all(record.has(metric, sizes) for record in records):
            parts.append(_judge_metric(claim.bound, metric, sizes, records, risk))
        elif metric != "work":
            parts.append(Judgement("inconclusive", f"{metric}: too little to measure", final=True))
    return combine(parts)


def _judge_metric(
    bound: Growth | Speedup | Saving, metric: Metric, sizes: Sizes, records: Sequence[Record], risk: float
) -> Judgement:
    match bound:
        case Growth(exponent):
            return _growth(exponent, metric, sizes, records[0], risk)
        case Speedup(factor):
            return _speedup(factor, metric, sizes, records[0], records[1], risk)
        case Saving(exponent):
            return _saving(exponent, metric, sizes, records[0], records[1], risk)


def _growth(exponent: float, metric: Metric, sizes: Sizes, record: Record, risk: float) -> Judgement:
    exact, limit = metric == "work", exponent + ALLOWANCE[metric]
    curves = record.curves(metric, sizes)
    whole, upper, net = (
        estimate(metric, [statistic(sizes, curve) for curve in curves], risk)
        for statistic in (slope, upper_slope, net_exponent)
    )
    typical = record.medians(metric, sizes)
    if is_exponential(sizes, typical):
        detail = f"{metric}: exponential, slope {whole.show()} and rising"
        # Noise can bend a steep polynomial too, so the bend refutes only when its own interval shows it.
        bend = estimate(metric, [steepening(sizes, curve) for curve in curves], risk)
        fails = upper.low > limit or (upper.low > 3 and bend.low > 0)
        return Judgement(verdict_of(False, fails), detail, final=exact)
    detail = f"{metric}: slope {whole.show()}"
    if abs(net.estimate - whole.estimate) >= ALLOWANCE[metric] or net.high > limit >= whole.high:
        detail += f", {net.show()} net of fixed costs"
    if exact:
        return Judgement(verdict_of(True, net.low > limit), detail, final=True)
    # One cache that overflows can steepen the upper half, but not also the whole, nor by twice the allowance.
    fails = upper.low > limit and (whole.low > limit or net.low > limit + ALLOWANCE[metric])
    if not fails and exponent >= 1 and not rises(typical):
        detail += ", but fixed costs hide the growth: try larger sizes"
        return Judgement("inconclusive", detail, final=whole.bounded)
    return Judgement(verdict_of(net.high <= limit, fails), detail)


def _speedup(
    factor: float, metric: Metric, sizes: Sizes, own: Record, other: Record, risk: float
) -> Judgement:
    logs = differences(
        lambda costs: math.log(costs[-1]), other.curves(metric, sizes), own.curves(metric, sizes)
    )
    ratio = estimate(metric, logs, risk).exp()
    least = factor * (1 - 1e-9)  # A ratio of counts that meets its bound exactly must survive the logarithm.
    verdict = verdict_of(ratio.low >= least, ratio.high < least)
    return Judgement(verdict, f"{metric}: ratio {ratio.show(figure)}", ratio.estimate, metric == "work")


def _saving(
    exponent: float, metric: Metric, sizes: Sizes, own: Record, other: Record, risk: float
) -> Judgement:
    exact, least = metric == "work", exponent - ALLOWANCE[metric]
    theirs, ours = other.curves(metric, sizes), own.curves(metric, sizes)
    # Either statistic can confirm the claim, so each gets half of the risk.
    upper, net = (
        estimate(metric, differences(partial(statistic, sizes), theirs, ours), risk / 2)
        for statistic in (upper_slope, net_exponent)
    )
    ratio = other.medians(metric, sizes)[-1] / own.medians(metric, sizes)[-1]
    detail = f"{metric}: ratio {figure(ratio)}, growing with slope {upper.show()}"
    holds, fails = max(upper.low, net.low) >= least, max(upper.high, net.high) < least
    if fails and not exact and not rises(other.medians(metric, sizes)):
        return Judgement("inconclusive", f"{detail}, but fixed costs hide the growth: try larger sizes")
    return Judgement(verdict_of(holds, fails), detail, ratio, exact)
