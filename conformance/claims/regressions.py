"""Judges a candidate's costs against a baseline's, and says in plain words what got worse."""

import math
from functools import partial

from twinrun.claims.growth import Sizes, is_exponential, net_exponent, rises, upper_slope
from twinrun.claims.intervals import RISK
from twinrun.claims.judging import ALLOWANCE, Judgement, combine, verdict_of
from twinrun.claims.samples import METRICS, Record, differences, estimate, shared_risk
from twinrun.model.claim import Claim, Metric
from twinrun.reports.text import figure

_SHAPES = {1: "linear", 2: "quadratic", 3: "cubic"}
_PLAIN_FACTOR, _PLAIN_RISE = 3, 0.7
"""A trial ends at its first failure. Changes this large are worth telling, though not yet proven."""

_Parts = dict[Metric, Judgement]


def judge_change(claim: Claim, candidate: Record, baseline: Record) -> Judgement:
    levels, shapes = _parts(claim, candidate, baseline)
    return combine([parts[metric] for metric in METRICS for parts in (levels, shapes) if metric in parts])


def in_words(claim: Claim, candidate: Record, baseline: Record) -> str:
    """Of a change that was refuted: `149 times slower at n = 4,000; linear became quadratic`."""
    levels, shapes = _parts(claim, candidate, baseline)
    sizes = list(candidate.rounds[0])
    amounts = {}
    for metric, level in reversed(levels.items()):
        factor = 1 / (level.ratio or 1)
        if level.verdict == "refuted" or (factor >= _PLAIN_FACTOR and level.verdict != "confirmed"):
            amounts[metric] = _amount(metric, factor)
    phrases = [f"{' and '.join(amounts.values())} at n = {sizes[-1]:,}"] if amounts else []
    steeper = [metric for metric, shape in shapes.items() if shape.verdict == "refuted"]
    # A runaway candidate may have been given two sizes only, which is too few to be judged on.
    steeper += [metric for metric in amounts if _plainly_steeper(metric, sizes, candidate, baseline)]
    if speed := [metric for metric in steeper if metric != "memory"]:
        phrases.append(_reshaping(speed[0], sizes, candidate, baseline))
    if "memory" in steeper:
        phrases.append(f"in memory, {_reshaping('memory', sizes, candidate, baseline)}")
    return "; ".join(phrases)


def _parts(claim: Claim, ours: Record, theirs: Record) -> tuple[_Parts, _Parts]:
    """The judgements of the cost at the largest size, and of its growth."""
    sizes = list(ours.rounds[0])

    def measured(at: Sizes) -> list[Metric]:
        wanted = [metric for metric in METRICS if metric == "time" or metric in claim.metrics]
        return [metric for metric in wanted if ours.has(metric, at) and theirs.has(metric, at)]

    levels = [metric for metric in measured(sizes[-1:]) if metric != "memory"]
    shapes = measured(sizes) if len(sizes) == 3 else []
    # Any part can fail the gate, so they share that risk. A pass needs all of them, and shares nothing.
    risk = shared_risk([*levels, *shapes])
    return (
        {metric: _level(claim, metric, sizes[-1], ours, theirs, risk) for metric in levels},
        {metric: _steepness(metric, sizes, ours, theirs, risk) for metric in shapes},
    )


def _level(claim: Claim, metric: Metric, size: int, ours: Record, theirs: Record, risk: float) -> Judgement:
    logs = differences(
        lambda costs: math.log(costs[0]), ours.curves(metric, [size]), theirs.curves(metric, [size])
    )
    limit, change = math.log1p(claim.drift if metric == "work" else claim.slowdown), estimate(metric, logs)
    fails = change.estimate > limit and estimate(metric, logs, risk).low > limit / 2
    factor = change.exp()
    large = factor.estimate >= _PLAIN_FACTOR
    shown = factor.show(lambda ratio: f"{figure(ratio)}×" if large else f"{ratio - 1:+.0%}")
    verdict = verdict_of(change.high <= limit, fails)
    return Judgement(verdict, f"{metric} {shown} at n = {size:,}", 1 / factor.estimate, metric == "work")


def _steepness(metric: Metric, sizes: Sizes, ours: Record, theirs: Record, risk: float) -> Judgement:
    curves = ours.curves(metric, sizes), theirs.curves(metric, sizes)
    if not all(map(rises, curves[1])) and ours.medians(metric, sizes)[-1] < theirs.medians(metric, sizes)[-1]:
        # A fixed cost hides the baseline's exponent, so a candidate that only drops that cost looks steeper.
        return Judgement("confirmed", "", final=metric == "work")
    # Both must rise. Dropping a fixed cost steepens the slope alone, and the net exponent is the noisier.
    changes = [differences(partial(each, sizes), *curves) for each in (upper_slope, net_exponent)]
    # Between sizes that lie close together, a slope magnifies every wobble.
    limit = ALLOWANCE[metric] * max(1, math.log(4) / math.log(sizes[-1] / sizes[1]))
    # Either can clear the candidate, so each gets half of that risk.
    both = [estimate(metric, each, RISK / 2) for each in changes]
    rise = min(both, key=lambda each: each.estimate)
    fails = rise.estimate > limit and all(estimate(metric, each, risk).low > limit / 2 for each in changes)
    verdict = verdict_of(any(each.high <= limit for each in both), fails)
    detail = "" if verdict == "confirmed" else f"exponent of {metric} {rise.show('{:+.2f}'.format)}"
    return Judgement(verdict, detail, final=metric == "work")


def _amount(metric: Metric, factor: float) -> str:
    if factor < 2:
        share = f"{factor - 1:.0%}" if factor >= 1.01 else f"{100 * (factor - 1):.1g}%"
        return f"{share} {'slower' if metric == 'time' else 'more work'}"
    times = f"{factor:,.0f}" if factor >= 10 else f"{factor:.2g}"
    return f"{times} times {'slower' if metric == 'time' else 'as much work'}"


def _plainly_steeper(metric: Metric, sizes: Sizes, ours: Record, theirs: Record) -> bool:
    if len(sizes) < 2 or not (ours.has(metric, sizes) and theirs.has(metric, sizes)):
        return False
    new, old = ours.medians(metric, sizes), theirs.medians(metric, sizes)
    return all(each(sizes, new) - each(sizes, old) >= _PLAIN_RISE for each in (upper_slope, net_exponent))


def _reshaping(metric: Metric, sizes: Sizes, ours: Record, theirs: Record) -> str:
    curves = theirs.medians(metric, sizes), ours.medians(metric, sizes)
    powers = [net_exponent(sizes, costs) for costs in curves]
    before, after = (
        "exponential" if len(sizes) > 2 and is_exponential(sizes, costs) else _shape(metric, power)
        for costs, power in zip(curves, powers, strict=True)
    )
    if before == after:
        before, after = (f"n^{power:.2f}" for power in powers)
    return f"{before} became {after}" if before.isalpha() else f"growth of {before} became {after}"


def _shape(metric: Metric, power: float) -> str:
    near = abs(power - round(power)) <= max(0.1, ALLOWANCE[metric])
    return _SHAPES[round(power)] if near and round(power) in _SHAPES else f"n^{max(0.0, power):.2f}"
