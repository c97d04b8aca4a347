"""Measures a claim, in as few rounds as will decide it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from twinrun.claims.contenders import Contender, ProbeProcess, RunFailed
from twinrun.claims.exercise import Exercise
from twinrun.claims.judging import Judgement, judge
from twinrun.claims.samples import JUDGED_ROUNDS, MOST_ROUNDS, Record
from twinrun.model.claim import Claim, Growth, Speedup, engine_label
from twinrun.model.settings import Settings
from twinrun.reports.model import ClaimResult

Trial = tuple[Judgement, Sequence[Record]]


@dataclass(frozen=True)
class Measured:
    result: ClaimResult
    seconds: Sequence[float] = field(default_factory=list)
    """The engine's CPU time at the largest size, in each round."""


def measure(claim: Claim, settings: Settings, fewest_rounds: int = 1) -> Measured:
    with closing(Exercise(claim, settings)) as exercise:
        try:
            judgement, records = confirming(lambda: _trial(exercise, fewest_rounds), claim.expected)
        except RunFailed as failure:
            return Measured(failed_result(claim, failure))
    seconds = [each[claim.sizes[-1]]["time"] for each in records[0].rounds]
    return Measured(result_of(claim, judgement, records), seconds)


def count(claim: Claim, settings: Settings, probe: ProbeProcess) -> ClaimResult:
    """Judge a claim on its counts of work alone, at its quick sizes."""
    claim = replace(claim, sizes=claim.quick or claim.sizes[:3], metrics=("work",))
    with closing(Exercise(claim, settings)) as exercise:
        try:
            records = [
                Record(str(each), [{n: exercise.sample(probe, each, n, "count") for n in claim.sizes}])
                for each in _contenders(claim)
            ]
        except RunFailed as failure:
            return failed_result(claim, failure)
    return result_of(claim, judge(claim, records), records)


def confirming(trial: Callable[[], Trial], expected: str) -> Trial:
    """A verdict that would fail the build stands only if a second trial, on new samples, gives it too."""
    first, records = trial()
    if first.final or first.verdict in (expected, "inconclusive"):
        return first, records
    second, records = trial()
    if second.verdict != first.verdict:
        detail = f"{second.detail}; an earlier trial had it {first.verdict}"
        second = replace(second, verdict="inconclusive", detail=detail)
    return second, records


def result_of(claim: Claim, judgement: Judgement, records: Sequence[Record]) -> ClaimResult:
    return ClaimResult(
        id=claim.id,
        expected=claim.expected,
        verdict=judgement.verdict,
        language=claim.language,
        engine=engine_label(claim.engine, claim.without),
        statement=claim.statement,
        workload=claim.workload.name,
        bound=str(claim.bound),
        detail=judgement.detail,
        ratio=judgement.ratio,
        series=[series for record in records for series in record.series()],
    )


def failed_result(claim: Claim, failure: RunFailed) -> ClaimResult:
    result = result_of(claim, Judgement("inconclusive", ""), [])
    result.problems = [str(failure)]
    return result


def fail_if_inconclusive(result: ClaimResult) -> None:
    """What `--strict` does. As a problem, the failure is kept in the report and shows in every rendering."""
    if result.verdict == "inconclusive" and not result.problems:
        result.problems.append("inconclusive, which fails a strict run")


def _contenders(claim: Claim) -> list[Contender]:
    own = Contender(claim.language, claim.engine, tuple(claim.without))
    if isinstance(claim.bound, Growth):
        return [own]
    return [own, Contender(claim.language, claim.bound.over, tuple(claim.bound.without))]


def _trial(exercise: Exercise, fewest_rounds: int) -> Trial:
    claim = exercise.claim
    contenders = _contenders(claim)
    records = [Record(str(contender)) for contender in contenders]
    for number in range(MOST_ROUNDS):
        sizes = claim.sizes[-1:] if number and isinstance(claim.bound, Speedup) else claim.sizes
        with exercise.fresh_probes(contenders) as probes:
            turns = list(zip(probes, contenders, records, strict=True))[:: -1 if number % 2 else 1]
            for record in records:
                record.rounds.append({})
            for size in sizes:
                for probe, contender, record in turns:
                    record.rounds[-1][size] = exercise.sample(probe, contender, size)
        if number + 1 in JUDGED_ROUNDS:
            judgement = judge(claim, records)
            if judgement.settled and number + 1 >= fewest_rounds:
                break
    return judgement, records
