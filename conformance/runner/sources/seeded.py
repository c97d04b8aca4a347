"""Batches of cases from the seeded driver, where a seed and an index name a case."""

import shlex
from collections.abc import Sequence
from typing import Any

from twinrun.findings.causes import uses
from twinrun.findings.constructs import uses_of
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.model.digest import digest
from twinrun.model.language import Language
from twinrun.runner.batch import Batch
from twinrun.runner.sources.inflated import FUZZ_ROUND, inflated_cases

_GROWTH_STEPS = (30_000, 100_000, 300_000)
"""The indexes from which the next larger scale is mixed in."""


def seeded_case(language: Language[Any], features: Sequence[str], seed: int, index: int) -> Any:
    choices = SeededChoices(seed << 48 | index)
    largest = 1 + sum([index >= step for step in _GROWTH_STEPS])
    scale = choices.between(1, largest) if choices.chance(0.5) else 1
    return language.generate(choices, swarm(choices, features), scale)


def seeded_cases(seed: int, start: int, count: int, batch: Batch) -> None:
    language, features = batch.language, batch.features
    settings = batch.target.settings
    words = [] if features == language.default_features() else [f"--features={','.join(features)}"]
    words += [f"--corpus={path}" for path in settings.corpus] + [f"--grammar={settings.grammar}"] * bool(
        settings.grammar
    )
    words += [f"--reference={settings.reference}"] if settings.sources else []
    narrowed = "".join(f" {shlex.quote(word)}" for word in words)
    batch.stream = f"fuzz/{seed}/{digest([*features, *map(str, settings.sources)])}"
    avoided: set[frozenset[str]] = set()
    for index in range(start, start + count):
        case = seeded_case(language, features, seed, index)
        batch.span = (start, index + 1)
        # Steering skips cases rather than changing them, so that an index always names the same case.
        if avoided and index % 3 and any(map(uses_of(language, case).issuperset, avoided)):
            continue
        for oracle, fault in batch.examine(case, index, in_campaign=True):
            origin = f"twinrun generate {language.name} --seed {seed} --index {index}{narrowed}"
            batch.triage.record(oracle, fault, origin)
            avoided = set(map(uses, batch.triage.common()))
            if batch.should_stop():
                return
    inflated_cases(seed, range(start, start + count), FUZZ_ROUND, batch)


def uncounted_cases(seed: int, start: int, count: int, batch: Batch) -> None:
    """The same, for their findings alone."""
    batch.counts = False
    seeded_cases(seed, start, count, batch)
