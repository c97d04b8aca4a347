"""Runs cases on every duel of a match, and keeps the tallies and findings."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from twinrun.duel import LAW_SEEDS, Duel, Fault, stalled
from twinrun.errors import TwinrunError
from twinrun.findings.triage import Triage
from twinrun.languages.outcome import Outcome
from twinrun.reports.model import FileResult, Finding, Run
from twinrun.runs.match import Match
from twinrun.runs.tally import Tally
from twinrun.verdict import Verdict, incomparable

BATCH_SIZE = 250
"""Cases in a unit of work. Seeds depend on it, and not on the number of jobs."""

_PATIENCE_SECONDS = 60
_NEWS_SECONDS = 0.5

Causes = Sequence[Finding]


@dataclass
class BatchResult:
    runs: list[Run]
    complete: bool = True
    """False if it was interrupted."""
    last: bool = False
    """Further batches would be wasted."""
    rejections: list[str] = field(default_factory=list)
    """Messages about users' files that could not be run."""
    interim: bool = False
    """The batch is still running."""
    error: TwinrunError | None = None
    engine_changed: bool = False
    """A finding that a campaign carried no longer fails."""


@dataclass
class Side:
    """One engine's part in a batch."""

    duel: Duel
    tally: Tally
    files: list[FileResult] = field(default_factory=list)
    hung_seconds: float = 0.0
    problems: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)


class Batch:
    def __init__(
        self, match: Match, duels: Sequence[Duel], causes: Causes, tell: Callable[[BatchResult], None]
    ) -> None:
        self.match = match
        self.language = match.language
        self.sides = [Side(duel, Tally(duel)) for duel in duels]
        self.triage = Triage(match.pairing, causes, self.announce)
        self.notes: list[str] = []
        self.engine_changed = False
        self.counts = True
        self._tell = tell
        self.rejections: list[str] = []
        self.stream = ""
        self.span = (0, 0)
        self._laws = list(self.language.laws)
        self._started = self._announced = time.monotonic()

    def should_stop(self) -> bool:
        if self.match.pairing.fail_fast:
            return any(not finding.known for side in self.sides for finding in self.findings(side))
        return any(side.hung_seconds > _PATIENCE_SECONDS for side in self.sides)

    def findings(self, side: Side) -> list[Finding]:
        return self.triage.findings(side.duel.engine.name)

    def announce(self) -> None:
        """Tell the command's own process how far the batch has got, and what it has found."""
        self._announced = time.monotonic()
        self._tell(replace(self.result(complete=False), interim=True))

    def compare(
        self, case: Any, sides: Sequence[Side], expected: Outcome | None = None
    ) -> Iterator[tuple[Side, Fault | Verdict | tuple[Outcome, Outcome]]]:
        """Count a case for each side. Yields its fault, the outcomes that agreed, or why it has neither."""
        if time.monotonic() > self._announced + _NEWS_SECONDS:
            self.announce()
        features, size = self.language.features_of(case), self.language.size(case)
        nontrivial = None
        for side in sides:
            duel = side.duel
            if not duel.supports(features):
                side.tally.count(verdict := duel.refusal(features), features, size, False)
                yield side, verdict
                continue
            expected = expected or duel.expect(case)
            actual, was_slow = None, False
            if duel.is_worth_attempting(expected):
                started = time.monotonic()
                actual, context = duel.attempt(case)
                side.tally.seconds += time.monotonic() - started
                side.tally.fired.update(context.fired)
                was_slow = stalled(context)
            verdict = duel.judge(case, expected, actual)
            if was_slow and verdict.result == "agree":
                verdict = incomparable("timed out once, and then answered")
            if nontrivial is None and verdict.result != "incomparable":
                nontrivial = expected.status in ("ok", "error") and self.language.nontrivial(case, expected)
            side.tally.count(verdict, features, size, bool(nontrivial))
            if verdict.result == "disagree":
                yield side, duel.fault(case, verdict, expected, actual)
            elif verdict.result == "agree" and actual is not None:
                yield side, (expected, actual)
            else:
                yield side, verdict

    def examine(self, case: Any, index: int, *, in_campaign: bool) -> list[tuple[Side, Fault]]:
        """Count a generated case, and return its faults. The index picks its tiers and its law."""
        sides = [s for s in self.sides if s.duel.tier is None or s.duel.tier.takes(index, in_campaign)]
        law_every = 4 if in_campaign else 2
        faults, agreed = [], []
        for side, result in self.compare(case, sides):
            if isinstance(result, Fault):
                faults.append((side, result))
                side.hung_seconds += 2 * side.duel.timeout if result.hangs else 0
            elif isinstance(result, tuple):
                agreed.append((side, result))
        if self._laws and agreed and index % law_every == 0:
            turn, position = divmod(index // law_every, len(self._laws))
            law, (side, outcomes) = self._laws[position], agreed[turn % len(agreed)]
            seed = LAW_SEEDS[turn // len(agreed) % len(LAW_SEEDS)]
            held = side.duel.try_law(law, seed, case, *outcomes)
            if isinstance(held, Fault):
                faults.append((side, held))
            elif held:
                side.tally.laws[law.name] += 1
        return faults

    def result(self, complete: bool) -> BatchResult:
        runs = []
        # What the tiers share (generation, the reference) is put down to the first.
        self.sides[0].tally.seconds = (
            time.monotonic() - self._started - sum(s.tally.seconds for s in self.sides[1:])
        )
        for side in self.sides:
            run = (side.tally if self.counts else Tally(side.duel)).run(self.findings(side))
            if self.counts:
                run.stream, run.spans = self.stream, [self.span] if self.span[0] < self.span[1] else []
            run.problems, run.stale, run.files = list(side.problems), side.stale, side.files
            run.notes = self.notes if side is self.sides[0] else []
            if side.hung_seconds > _PATIENCE_SECONDS:
                run.problems.append(
                    "stopped early, because so many cases hang; a shorter --timeout gets further"
                )
            runs.append(run)
        return BatchResult(
            runs, complete, self.should_stop(), self.rejections, engine_changed=self.engine_changed
        )
