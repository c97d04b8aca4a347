"""Batches of cases that Hypothesis generates, shrinks and remembers."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest import SkipTest

import hypothesis
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.errors import Flaky, HypothesisWarning, Unsatisfiable, UnsatisfiedAssumption

from twinrun.engines.specs import spec_name
from twinrun.findings.reducer import Budget
from twinrun.generators.choices import Choices, SeededChoices, swarm
from twinrun.generators.strategy import strategy_of
from twinrun.model.digest import digest
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.oracle.signature import Signature
from twinrun.reports.model import Finding
from twinrun.runner.batch import BATCH_SIZE, Batch
from twinrun.runner.sources.inflated import CHECK_ROUND, inflated_cases

# Hypothesis spends far longer on an attempt than the tree reducer does, so it gets only the first cuts.
_SHRINK_ATTEMPTS = 100
_SHRINK_SHARE = 0.25


class _Failing(Exception):
    """Tells Hypothesis that this case is the kind to shrink."""


class _Enough(BaseException):
    """Stops Hypothesis, which would treat an `Exception` as a failure."""


class _Escape(BaseException):
    """Carries an error of the harness or the generator past Hypothesis, which would shrink it or lose it."""


class _Database(DirectoryBasedExampleDatabase):
    """Hypothesis saves the case on which a `BaseException` stops it, though that one did not fail."""

    is_stopping = False

    def save(self, key: bytes, value: bytes) -> None:
        if not self.is_stopping:
            super().save(key, value)


def drawn_cases(seed: int, start: int, count: int, batch: Batch) -> None:
    known = [entry.program for entry in batch.target.known]
    batch.stream, batch.span = (
        f"check/{seed}/{digest([*batch.features, *known, *map(str, batch.target.settings.sources)])}",
        (start, start),
    )
    search = _Search(batch, seed, start + count)
    # Hypothesis stops at a failure, so it is started afresh after each new finding.
    while batch.span[1] < search.end and not batch.should_stop() and search.advance():
        pass
    inflated_cases(seed, range(start, start + count), CHECK_ROUND, batch)


def replay_database(batch: Batch) -> None:
    """Run what Hypothesis's example database holds. It forgets the examples that now pass."""
    faults: dict[tuple[str, Signature], tuple[Oracle, Fault]] = {}

    def replay(case: Any) -> None:
        failed = False
        for tier in batch.tiers:
            tier.replayed += 1
            if isinstance(fault := tier.oracle.examine(case, batch.language.laws), Fault):
                faults[tier.oracle.engine.name, fault.signature] = tier.oracle, fault
                failed = True
        if failed:
            raise _Failing

    if _database_folder(batch).is_dir():
        _drive(batch, (), replay, 0, BATCH_SIZE, [hypothesis.Phase.reuse])
    for oracle, fault in faults.values():
        batch.triage.record(oracle, fault, "the example database")


class _Search:
    def __init__(self, batch: Batch, seed: int, end: int) -> None:
        self._batch = batch
        self._seed = seed
        self.end = end
        self._seen: set[str] = set()
        self._avoided: list[Finding] = []
        self._shrinking: _Shrink | None = None

    def advance(self) -> bool:
        """Run Hypothesis until the batch is full or a new symptom has been dealt with. False if it is dry."""
        batch, start = self._batch, self._batch.span[1]
        seed = int(digest([str(self._seed), batch.language.name, str(start)]), 16)
        phases = [hypothesis.Phase.generate, hypothesis.Phase.shrink]
        self._avoided = batch.triage.common()
        _drive(batch, self._avoided, self._test, seed, self.end - start, phases)
        if (shrink := self._shrinking) is not None:
            self._shrinking = None
            batch.triage.record(shrink.oracle, shrink.best, shrink.origin, shrink.first)
            for oracle, fault in shrink.others:
                batch.triage.record(oracle, fault, shrink.origin)
        return batch.span[1] > start

    def _test(self, case: Any) -> None:
        batch = self._batch
        if self._shrinking is not None:
            if self._shrinking.keeps(case):
                raise _Failing
            return
        # Many choices lead to one program, and a program counts once.
        if (text := batch.language.show(case)) in self._seen:
            hypothesis.reject()
        self._seen.add(text)
        index = batch.span[1]
        faults = batch.examine(case, index, in_campaign=False)
        batch.span = (batch.span[0], index + 1)
        origin = f"case {index} of check --seed {self._seed}"
        for oracle, fault in faults:
            is_own = fault.case is case and not fault.hangs
            if is_own and self._shrinking is None and not batch.triage.has_seen(fault):
                batch.triage.hold(oracle, fault, origin)
                seconds = batch.target.settings.seconds_to_reduce() * _SHRINK_SHARE
                self._shrinking = _Shrink(oracle, fault, fault, origin, Budget.of(seconds, _SHRINK_ATTEMPTS))
            elif self._shrinking is not None:
                self._shrinking.others.append((oracle, fault))
            else:
                batch.triage.record(oracle, fault, origin)
        if self._shrinking is not None:
            raise _Failing
        if index + 1 >= self.end or batch.should_stop() or len(batch.triage.common()) > len(self._avoided):
            raise _Enough


@dataclass
class _Shrink:
    oracle: Oracle
    first: Fault
    best: Fault
    origin: str
    budget: Budget
    others: list[tuple[Oracle, Fault]] = field(default_factory=list)
    """The faults of other tiers on the same case, which most likely have the same cause."""

    def keeps(self, case: Any) -> bool:
        if self.budget.spent:
            raise _Enough
        self.budget.attempts -= 1
        fault = self.oracle.reproduce(self.first, case)
        size = self.oracle.engine.language.size
        if fault is not None and size(case) <= size(self.best.case):
            self.best = fault
        return fault is not None


def _drive(
    batch: Batch,
    causes: Sequence[Finding],
    test: Callable[[Any], None],
    seed: int,
    count: int,
    phases: list[hypothesis.Phase],
) -> None:
    def generate(choices: Choices) -> Any:
        features = swarm(choices, batch.features)
        with _escaping():
            return batch.language.generate(choices, _steered(features, causes, choices.below(100)), 1)

    database = _Database(_database_folder(batch))

    # Every setting is given, since under CI=true Hypothesis would repeat itself and drop its database.
    @hypothesis.settings(
        max_examples=count,
        phases=phases,
        database=database,
        derandomize=False,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        print_blob=False,
        backend="hypothesis",
    )
    @hypothesis.seed(seed)
    @hypothesis.given(strategy_of(generate))
    def conforms(case: Any) -> None:
        try:
            with _escaping():
                test(case)
        except _Enough:
            database.is_stopping = True
            raise

    # Hypothesis skips a test whose database turns out to hold nothing.
    with warnings.catch_warnings(), suppress(_Failing, _Enough, Flaky, Unsatisfiable, SkipTest):
        warnings.simplefilter("ignore", HypothesisWarning)
        try:
            conforms()
        except _Escape as escape:
            raise escape.args[0] from None


@contextmanager
def _escaping() -> Iterator[None]:
    try:
        yield
    except (_Failing, UnsatisfiedAssumption):
        raise
    except Exception as error:
        raise _Escape(error) from None


def _steered(features: frozenset[str], causes: Sequence[Finding], ticket: int) -> frozenset[str]:
    """Half of the time, without one feature of each common cause, so that it does not hide a rare one."""
    if ticket < 50 or not causes:
        return features
    choices = SeededChoices(ticket)
    for cause in causes:
        if cause.features and features.issuperset(cause.features):
            features -= {choices.pick(cause.features)}
    return features


def _database_folder(batch: Batch) -> Path:
    engines = [spec_name(batch.target.engine), spec_name(batch.target.reference)]
    engines += map(str, batch.target.settings.sources)
    home = os.environ.get("HYPOTHESIS_STORAGE_DIRECTORY", ".hypothesis")
    return Path(home, "twinrun", f"{batch.language.name}-{digest(engines)}")
