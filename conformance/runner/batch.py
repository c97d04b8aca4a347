"""Runs cases on every tier of a target, and keeps the tallies and findings."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from twinrun.findings.triage import Triage
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import TwinrunError
from twinrun.model.verdict import AGREE, Verdict, incomparable
from twinrun.oracle.inflated import Inflated
from twinrun.oracle.oracle import LAW_SEEDS, STALL, Fault, Oracle, stalled
from twinrun.oracle.spelled import PRINTED, Spelled, spelled
from twinrun.oracle.target import Target
from twinrun.reports.model import Finding, Run
from twinrun.runner.tally import Tally

BATCH_SIZE = 250
"""Cases in a unit of work. Seeds depend on it, and not on the number of jobs."""

_PATIENCE_SECONDS = 60
_NEWS_SECONDS = 0.5
_SPELLED_EVERY, _PRINTED_EVERY = 2, 10

CaseSource = Callable[["Batch"], None]


@dataclass
class BatchResult:
    runs: list[Run] = field(default_factory=list)
    complete: bool = False
    last: bool = False
    """Further batches would be wasted."""
    rejections: list[str] = field(default_factory=list)
    """Messages about users' files that could not be run."""
    error: TwinrunError | None = None
    engine_changed: bool = False
    """A finding that a campaign carried no longer fails."""


class Batch:
    def __init__(
        self,
        target: Target,
        oracles: Sequence[Oracle],
        causes: Sequence[Finding],
        tell: Callable[[BatchResult], None],
    ) -> None:
        self.target = target
        self.language = oracles[0].engine.language
        self.features = [name for name in self.language.features if name in oracles[0].features]
        """Those that may be generated, in the language's order."""
        self.tiers = [Tally(oracle) for oracle in oracles]
        self.triage = Triage(target, causes, self._announce)
        self.result = BatchResult()
        self.stream = ""
        self.span = (0, 0)
        self.counts = True
        """False where only its findings are wanted."""
        self._tell = tell
        self._laws = list(self.language.laws)
        self._started = self._announced = time.monotonic()

    def should_stop(self) -> bool:
        if self.target.fail_fast:
            return any(
                not finding.known for tier in self.tiers for finding in self.triage.findings(tier.oracle)
            )
        return any(tier.hung_seconds > _PATIENCE_SECONDS for tier in self.tiers)

    def compare(
        self, case: Any, tiers: Sequence[Tally], expected: Outcome | None = None
    ) -> Iterator[tuple[Tally, Fault | Verdict | tuple[Outcome, Outcome]]]:
        """Count a case for each tier. Yields its fault, the outcomes that agreed, or why it has neither."""
        self.announce()
        features, size = self.language.features_of(case), self.language.size(case)
        nontrivial = None
        for coverage in () if isinstance(case, Inflated | Spelled) else self.language.coverage:
            self.tiers[0].reached[coverage.name].update(coverage.reached(case))
        for tier in tiers:
            oracle = tier.oracle
            if isinstance(case, Inflated) and oracle.tier and not case.suits(oracle.engine):
                continue
            if not oracle.supports(features):
                tier.count(verdict := oracle.refusal(features), features, size, False)
                yield tier, verdict
                continue
            expected = expected or oracle.expect(case)
            actual, was_slow = None, False
            if oracle.is_worth_attempting(expected):
                started = time.monotonic()
                # Where the reference gave up, a timeout is no stall, and is not worth a second one.
                actual, context = (
                    replace(oracle, retries=False) if expected.status == "limit" else oracle
                ).attempt(case)
                tier.seconds += time.monotonic() - started
                tier.fired.update(context.fired)
                was_slow = stalled(context)
                if was_slow and self.target.generates:  # `diff` must give a verdict on every file.
                    tier.hung_seconds += oracle.timeout * (1 + (actual.status == "timeout"))
            verdict = oracle.judge(case, expected, actual)
            if was_slow and verdict.result == "agree":
                verdict = incomparable(STALL)
            if nontrivial is None and verdict.result != "incomparable":
                nontrivial = expected.status in ("ok", "error") and self.language.nontrivial(case, expected)
            tier.count(verdict, features, size, bool(nontrivial))
            if verdict.result == "disagree":
                yield tier, oracle.fault(case, verdict, expected, actual)
            else:
                yield tier, (expected, actual) if verdict.result == "agree" and actual else verdict

    def examine(self, case: Any, index: int, *, in_campaign: bool) -> list[tuple[Oracle, Fault]]:
        """Count a generated case, and return its faults. The index picks its tiers and its law."""
        tiers = [t for t in self.tiers if t.oracle.tier is None or t.oracle.tier.takes(index, in_campaign)]
        law_every = 4 if in_campaign else 2
        faults, agreed = [], []
        for tier, result in self.compare(case, tiers):
            if isinstance(result, Fault):
                faults.append((tier.oracle, result))
            elif isinstance(result, tuple):
                agreed.append((tier, result))
        if agreed and agreed[0][0] is self.tiers[0] and self.tiers[0].oracle.engine.built_in:
            faults += [(self.tiers[0].oracle, f) for f in self._shared_faults(case, index, *agreed[0][1])]
        if self._laws and agreed and index % law_every == 0:
            turn, position = divmod(index // law_every, len(self._laws))
            law, (tier, outcomes) = self._laws[position], agreed[turn % len(agreed)]
            held = tier.oracle.try_law(law, LAW_SEEDS[turn // len(agreed) % len(LAW_SEEDS)], case, *outcomes)
            if isinstance(held, Fault):
                faults.append((tier.oracle, held))
            elif held:
                tier.laws[law.name] += 1
        return faults

    def _shared_faults(self, case: Any, index: int, expected: Outcome, actual: Outcome) -> Iterator[Fault]:
        """What no comparison of the built-in engines can see, since they share the parser and the checks."""
        tier = self.tiers[0]
        for law in [law for law in self._laws if law.always]:
            held = tier.oracle.try_law(law, LAW_SEEDS[index % len(LAW_SEEDS)], case, expected, actual)
            if isinstance(held, Fault):
                yield held
            elif held:
                tier.laws[law.name] += 1
        if index % _SPELLED_EVERY == 1 and not self.target.settings.sources:
            for text in spelled(self.language, case, PRINTED if index % _PRINTED_EVERY == 1 else index):
                tier.spelled += 1
                if text.verdict(text.read(self.language)) != AGREE and isinstance(
                    fault := tier.oracle.examine(text), Fault
                ):
                    yield fault

    def announce(self) -> None:
        if time.monotonic() > self._announced + _NEWS_SECONDS:
            self._announce()

    def so_far(self) -> BatchResult:
        # What the tiers share (generation, the reference) is put down to the first.
        self.tiers[0].seconds = time.monotonic() - self._started - sum(t.seconds for t in self.tiers[1:])
        self.result.runs, self.result.last = [], self.should_stop()
        for tier in self.tiers:
            run = (tier if self.counts else Tally(tier.oracle)).run(self.triage.findings(tier.oracle))
            if self.counts:
                run.stream, run.spans = self.stream, [self.span] if self.span[0] < self.span[1] else []
            for finding in () if self.counts else run.findings:
                finding.occurrences *= not finding.known  # An entry absorbs only cases that are counted.
            if tier.hung_seconds > _PATIENCE_SECONDS:
                run.problems = ["stopped early, because so many cases hang; a shorter --timeout gets further"]
            self.result.runs.append(run)
        return self.result

    def _announce(self) -> None:
        """Tell the command's own process how far the batch has got, and what it has found."""
        self._announced = time.monotonic()
        self._tell(self.so_far())
