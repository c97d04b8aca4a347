"""The large cases that go with a stretch of generated ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from twinrun.findings.causes import shapes
from twinrun.generators.choices import Choices, SeededChoices, swarm
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.model.inflation import Inflation
from twinrun.model.settings import FULL_SIZE
from twinrun.model.verdict import AGREE, incomparable
from twinrun.oracle.derived import inflation_trait
from twinrun.oracle.inflated import Inflated
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.reports.model import Finding
from twinrun.runner.batch import Batch
from twinrun.runner.tally import Tally

CHECK_ROUND, FUZZ_ROUND = FULL_SIZE, 5 * FULL_SIZE
"""So many generated cases go with one round of all the inflations at all their sizes."""

_TRIES, _NARROW_TRIES = 1000, 150
_MOST_MISFITS = 2
"""Large cases that are built only to find that their size brings in a feature that the engine lacks."""
_VARIANTS = 1000


def sizes(inflation: Inflation[Any], choices: Choices) -> list[int]:
    """Several past the largest, and one beside each magnitude. Of the costly ones below the top, one."""
    lower = [m for m in inflation.magnitudes if m < inflation.largest]
    costly = [m for m in lower if m > max(inflation.largest // 8, 300)]
    kept = [m for m in lower if m not in costly] + ([choices.pick(costly)] if costly else [])
    return [m + choices.pick((-1, 0, 0, 1, 1, 2)) for m in kept] + [
        inflation.largest + 1 + choices.below(1 + min(8, inflation.largest // 32))
        for _ in range(inflation.repeats)
    ]


def due(
    inflations: Sequence[Inflation[Any]], seed: int, indexes: range, period: int
) -> Iterator[tuple[int, Inflation[Any], int]]:
    """Each index that has an inflation, with its size. A round starts small, so that a short run is quick."""
    for start in range(indexes.start // period * period, indexes.stop, period):
        choices = SeededChoices(f"sizes {seed} {start}")
        plan = [(inflation, size) for inflation in inflations for size in sizes(inflation, choices)]
        plan.sort(key=lambda slot: slot[1] / slot[0].largest)
        for number, slot in enumerate(plan, 1):
            if (index := start + number * period // len(plan) - 1) in indexes:
                yield index, *slot


def inflated_cases(seed: int, indexes: range, period: int, batch: Batch) -> None:
    if batch.target.settings.sources:
        return
    main = batch.tiers[0]
    given_up: dict[str, str] = {}
    passed_largest: set[str] = set()
    for index, inflation, size in due(batch.language.inflations, seed, indexes, period):
        # A large case takes long to reduce, which a run that is red already can do without.
        is_red = any(not cause.known for cause in batch.triage.causes)
        if batch.should_stop() or (is_red and not batch.target.accept):
            return
        if inflation.name in given_up:
            if given_up[inflation.name]:
                main.count_inflated(inflation.name, size, incomparable(given_up[inflation.name]), ())
            continue
        if size > inflation.largest and not main.oracle.engine.built_in:
            if inflation.name in passed_largest:
                continue
            passed_largest.add(inflation.name)
        if (case := _case(batch, inflation, size, SeededChoices(f"inflated {seed} {index}"))) is None:
            given_up[inflation.name] = ""
            continue
        batch.announce()
        for tier in _tiers(batch, case):
            if (reason := _run(batch, tier, case, f"large case {index} of seed {seed}")) is not None:
                given_up[inflation.name] = reason
                break


def _tiers(batch: Batch, case: Inflated) -> list[Tally]:
    """The first, the inflation's own, and one of the others."""
    suited = [tier for tier in batch.tiers if case.suits(tier.oracle.engine)]
    fixed = [t for t in suited if t.oracle.tier is None or t.oracle.tier.name == case.inflation.tier]
    others = [tier for tier in suited if tier not in fixed]
    return fixed + ([others[case.variant // 2 % len(others)]] if others else [])


def _case(batch: Batch, inflation: Inflation[Any], size: int, choices: Choices) -> Inflated | None:
    """One that the inflation applies to, within the engine's features."""
    language, oracle = batch.language, batch.tiers[0].oracle
    is_narrow = len(oracle.features) < len(language.features)
    misfits = 0
    for _ in range(_NARROW_TRIES if is_narrow or not oracle.reference.built_in else _TRIES):
        small = language.generate(choices, swarm(choices, batch.features), 1)
        case = Inflated(small, inflation, size, choices.below(_VARIANTS), oracle.ask_reference)
        if not case.probe.large or (is_narrow and not oracle.supports(language.features_of(case))):
            continue
        if case.large and (not is_narrow or oracle.supports(language.features_of(case.whole))):
            return case
        if (misfits := misfits + bool(case.large)) == _MOST_MISFITS:
            break
    return None


def _run(batch: Batch, tier: Tally, case: Inflated, origin: str) -> str | None:
    """None if larger ones are worth trying, else the reason why they cannot be compared, if there is one."""
    oracle = tier.oracle
    actual, context = oracle.attempt(case)
    verdict = oracle.judge(case, case.expected, actual)
    tier.count_inflated(case.inflation.name, case.size, verdict, context.fired)
    if verdict.result == "disagree":
        if isinstance(fault := oracle.examine(case.small), Fault):
            batch.triage.record(oracle, fault, origin)
        elif known := _known(batch, oracle, case, verdict.symptom):
            batch.triage.count(oracle, known)
        else:
            batch.triage.record(oracle, oracle.fault(case, verdict, case.expected, actual), origin)
        return ""
    return verdict.symptom if actual.status == "limit" and not oracle.engine.built_in else None


def _known(batch: Batch, oracle: Oracle, case: Inflated, symptom: str) -> Finding | None:
    """A known finding of the same inflation, if this case too goes wrong only from about its size on."""
    for cause in batch.triage.causes:
        for shape in shapes(cause) if cause.known else ():
            if shape.symptom == symptom and inflation_trait(case.inflation.name) in shape.traits:
                try:
                    size = batch.language.parse(Source(shape.source), Inputs()).size
                except Stop:
                    continue
                if oracle.examine(replace(case, size=max(1, min(size, case.size) // 4))) == AGREE:
                    return cause
    return None
