"""Compares a candidate with a baseline on a claim's workload: the same answers, at no greater cost."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from twinrun.claims.contenders import Contender, ProbeProcess, RunFailed
from twinrun.claims.exercise import Exercise, WrongAnswer
from twinrun.claims.growth import Sizes, landmarks
from twinrun.claims.judging import Judgement
from twinrun.claims.measuring import Trial, confirming, failed_result, result_of
from twinrun.claims.regressions import in_words, judge_change
from twinrun.claims.samples import JUDGED_ROUNDS, MOST_ROUNDS, Record, Round, Sample
from twinrun.model.claim import Claim
from twinrun.model.errors import TwinrunError
from twinrun.model.settings import Settings
from twinrun.reports.model import ClaimResult

_RUNAWAY_FACTOR, _RUNAWAY_SECONDS = 3, 0.3
"""A candidate this much slower is not given the larger sizes, on which it might take hours."""


class NoBaseline(Exception):
    """The baseline cannot run this workload: it may be older than the language, a switch or a construct."""


def compare(claim: Claim, candidate: Contender, baseline: Contender, settings: Settings) -> ClaimResult:
    claim = replace(claim, expected="confirmed")
    with closing(Exercise(claim, settings)) as exercise:
        gate = _Gate(exercise, candidate, baseline)
        try:
            judgement, records = confirming(gate.trial, claim.expected)
            result = result_of(claim, judgement, records)
            if judgement.verdict == "refuted":
                result.problems = [in_words(claim, *records)]
        except RunFailed as failure:
            result = failed_result(claim, failure)
        except NoBaseline as absence:
            result = result_of(claim, Judgement("inconclusive", f"no baseline: {absence}"), [])
    other, workload = baseline.site.name or str(baseline), claim.workload.name
    result.statement = {
        "confirmed": f"The workload {workload} shows no regression against {other}",
        "refuted": f"The workload {workload} shows a regression against {other}",
        "inconclusive": f"The workload {workload}, compared with {other}",
    }[result.verdict]
    result.engine = f"{candidate} against {other}"
    result.bound = (
        f"at most {claim.slowdown:.0%} slower, with {claim.drift:.0%} more work, and no worse growth"
    )
    return result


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
            if number + 1 in JUDGED_ROUNDS:
                judgement = judge_change(claim, ours, theirs)
                if judgement.settled:
                    break
        if judgement.verdict == "confirmed" and sizes[-1] < claim.sizes[-1]:
            detail = f"{judgement.detail}; one slow run kept the larger sizes from being measured"
            judgement = replace(judgement, verdict="inconclusive", detail=detail)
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
