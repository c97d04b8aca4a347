"""Compares a candidate with a baseline on a claim's workload: the same answers, at no greater cost."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from twinrun.claims.contenders import Contender, ProbeProcess, RunFailed
from twinrun.claims.exercise import Exercise, WrongAnswer
from twinrun.claims.growth import Sizes, landmarks, net_exponent, rises, upper_slope
from twinrun.claims.judging import ALLOWANCE, Judgement, combine, verdict_of
from twinrun.claims.measuring import Trial, confirming, failed_result, result_of
from twinrun.claims.model import Claim, Metric
from twinrun.claims.samples import METRICS, Record, Round, Sample, differences, estimate
from twinrun.errors import TwinrunError
from twinrun.reports.model import ClaimResult
from twinrun.settings import Settings

MOST_ROUNDS = 16
FALSE_ALARM_RISK = 0.005
"""For one look at a change of half the threshold, before the second trial that must agree."""

_RUNAWAY_FACTOR, _RUNAWAY_SECONDS = 3, 0.3
"""A candidate this much slower is not given the larger sizes, on which it might take hours."""


class NoBaseline(Exception):
    """The baseline cannot run this workload: it may be older than the language, a switch or a construct."""


def compare(claim: Claim, candidate: Contender, baseline: Contender, settings: Settings) -> ClaimResult:
    claim = replace(
        claim,
        statement=f"{claim.workload.name}: {candidate} is no worse than {baseline}",
        expected="confirmed",
    )
    with closing(Exercise(claim, settings)) as exercise:
        gate = _Gate(exercise, candidate, baseline)
        try:
            result = result_of(claim, *confirming(gate.trial, claim.expected))
        except RunFailed as failure:
            result = failed_result(claim, failure)
        except NoBaseline as absence:
            result = result_of(claim, Judgement("inconclusive", f"no baseline: {absence}"), [])
    if result.verdict == "refuted":
        result.problems = [f"a regression against {baseline}"]
    result.engine = f"{candidate} against {baseline}"
    result.bound = (
        f"at most {claim.slowdown:.0%} slower, with {claim.drift:.0%} more work, and no worse growth"
    )
    return result


def judge_change(claim: Claim, candidate: Record, baseline: Record) -> Judgement:
    sizes = list(candidate.rounds[0])
    parts = []
    for metric in METRICS:
        if metric != "time" and metric not in claim.metrics:
            continue
        if metric != "memory" and candidate.has(metric, sizes[-1:]) and baseline.has(metric, sizes[-1:]):
            most = claim.drift if metric == "work" else claim.slowdown
            parts.append(_level(metric, sizes[-1], candidate, baseline, most))
        if len(sizes) == 3 and candidate.has(metric, sizes) and baseline.has(metric, sizes):
            parts.append(_steepness(metric, sizes, candidate, baseline))
    return combine(parts)


def _level(metric: Metric, size: int, ours: Record, theirs: Record, most: float) -> Judgement:
    logs = differences(
        lambda costs: math.log(costs[0]), ours.curves(metric, [size]), theirs.curves(metric, [size])
    )
    limit, change = math.log1p(most), estimate(metric, logs)
    fails = change.estimate > limit and estimate(metric, logs, FALSE_ALARM_RISK).low > limit / 2
    detail = f"{metric} {change.exp().show(lambda ratio: f'{ratio - 1:+.0%}')} at n = {size:,}"
    ratio = math.exp(-change.estimate)
    return Judgement(verdict_of(change.high <= limit, fails), detail, ratio, metric == "work")


def _steepness(metric: Metric, sizes: Sizes, ours: Record, theirs: Record) -> Judgement:
    curves = ours.curves(metric, sizes), theirs.curves(metric, sizes)
    if not all(map(rises, curves[1])) and ours.medians(metric, sizes)[-1] < theirs.medians(metric, sizes)[-1]:
        # A fixed cost hides the baseline's exponent, so a candidate that only drops that cost looks steeper.
        return Judgement("confirmed", "", final=metric == "work")
    # Both must rise. Dropping a fixed cost steepens the slope alone, and the net exponent is the noisier.
    changes = list(
        map(min, *(differences(partial(each, sizes), *curves) for each in (upper_slope, net_exponent)))
    )
    # Between sizes that lie close together, a slope magnifies every wobble.
    limit = ALLOWANCE[metric] * max(1, math.log(4) / math.log(sizes[-1] / sizes[1]))
    rise = estimate(metric, changes)
    fails = rise.estimate > limit and estimate(metric, changes, FALSE_ALARM_RISK).low > limit / 2
    verdict = verdict_of(rise.high <= limit, fails)
    detail = "" if verdict == "confirmed" else f"exponent of {metric} {rise.show('{:+.2f}'.format)}"
    return Judgement(verdict, detail, final=metric == "work")


class _Gate:
    def __init__(self, exercise: Exercise, candidate: Contender, baseline: Contender) -> None:
        self._exercise = exercise
        self._contenders = candidate, baseline

    def trial(self) -> Trial:
        claim = self._exercise.claim
        records = ours, theirs = [Record(str(contender)) for contender in self._contenders]
        sizes: Sizes = landmarks(claim.sizes)
        for number in range(MOST_ROUNDS):
            for record, samples in zip(records, self._round(sizes, number), strict=True):
                record.rounds.append(samples)
            sizes = list(ours.rounds[0])
            judgement = judge_change(claim, ours, theirs)
            if judgement.settled:
                break
        return judgement, records

    def _round(self, sizes: Sizes, number: int) -> tuple[Round, Round]:
        rounds: tuple[Round, Round] = {}, {}
        with self._exercise.fresh_probes(self._contenders) as probes:
            for size in sizes:
                # There and back again, so that a drift in the machine's speed meets both alike.
                order = (1, 0, 0, 1) if number % 2 else (0, 1, 1, 0)
                for side in order if size == sizes[-1] else order[:2]:
                    sample = self._sample(probes, side, size)
                    rounds[side][size] = min(rounds[side].get(size, sample), sample, key=lambda s: s["time"])
                self._compare_answers(size)
                ours, theirs = (side[size]["time"] for side in rounds)
                if not number and ours > max(_RUNAWAY_SECONDS, _RUNAWAY_FACTOR * theirs):
                    break
        return rounds

    def _sample(self, probes: Sequence[ProbeProcess], side: int, size: int) -> Sample:
        try:
            return self._exercise.sample(probes[side], self._contenders[side], size)
        except WrongAnswer as failure:
            raise RunFailed(f"the answer has changed: {failure}") if side else failure from None
        except (RunFailed, TwinrunError) as failure:
            raise NoBaseline(failure) if side else failure from None

    def _compare_answers(self, size: int) -> None:
        ours, theirs = (self._exercise.answers[str(contender), size] for contender in self._contenders)
        if difference := self._exercise.difference(size, theirs, ours):
            raise RunFailed(f"the answer has changed at n = {size:,}: {difference}")
