"""Batches of cases from the seeded driver, where a seed and an index name a case."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from twinrun.digest import digest
from twinrun.findings.causes import uses
from twinrun.findings.constructs import uses_of
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.language import Language
from twinrun.runs.batch import BATCH_SIZE, Batch
from twinrun.runs.task import Task

_GROWTH_STEPS = (30_000, 100_000, 300_000)
"""The indexes from which the next larger scale is mixed in."""
_COMMON = 5
"""A cause that a batch has met this often is steered away from."""


def seeded_case(language: Language[Any], features: Sequence[str], seed: int, index: int) -> Any:
    choices = SeededChoices(seed << 48 | index)
    largest = 1 + sum([index >= step for step in _GROWTH_STEPS])
    scale = choices.between(1, largest) if choices.chance(0.5) else 1
    return language.generate(choices, swarm(choices, features), scale)


@dataclass(frozen=True)
class Sweep(Task):
    seed: int
    number: int
    count: int

    def fill(self, batch: Batch) -> None:
        language, features = batch.language, batch.match.features
        start = self.number * BATCH_SIZE
        narrowed = "" if len(features) == len(language.features) else f" --features={','.join(features)}"
        batch.stream = f"fuzz/{self.seed}/{digest(features)}"
        avoided: set[frozenset[str]] = set()
        for index in range(start, start + self.count):
            case = seeded_case(language, features, self.seed, index)
            batch.span = (start, index + 1)
            # Steering skips cases rather than changing them, so that an index always names the same case.
            if avoided and index % 3 and any(map(uses_of(language, case).issuperset, avoided)):
                continue
            for side, fault in batch.examine(case, index, in_campaign=True):
                origin = f"twinrun generate {language.name} --seed {self.seed} --index {index}{narrowed}"
                cause = batch.triage.record(side.duel, fault, origin)
                if batch.triage.occurrences(cause) >= _COMMON and cause.features:
                    avoided.add(uses(cause))
                if batch.should_stop():
                    return


@dataclass(frozen=True)
class Resample(Task):
    """Seeded cases that add findings, but not to the counts."""

    seed: int
    number: int
    count: int

    def fill(self, batch: Batch) -> None:
        batch.counts = False
        Sweep(self.causes, self.seed, self.number, self.count).fill(batch)
