"""One target's batches, whose results are joined in an order that does not depend on the number of jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from twinrun.engines.registry import name_of
from twinrun.engines.specs import spec_name
from twinrun.findings.causes import regroup, same_bug, shapes
from twinrun.model.errors import TwinrunError
from twinrun.oracle.target import Target
from twinrun.reports.merge import combine
from twinrun.reports.model import Count, Finding, Run
from twinrun.runner.batch import BatchResult, CaseSource
from twinrun.runner.sources.replays import replay_known

KNOWN, EXAMPLES, REPLAYS, CASES, VARIANTS = "known", "examples", "replays", "cases", "variants"
"""The phases. Only what `cases` finds steers later batches, so a seed repeats a run whatever was saved."""

Plan = Callable[[int], CaseSource | None]
"""The source of a phase's batch with this number, or None past its last."""

_WIDEST_WINDOW = 256


def listed(sources: Sequence[CaseSource]) -> Plan:
    return lambda number: sources[number] if number < len(sources) else None


class EarlierFinding(Struct):
    batch: int
    engine: str
    finding: Finding


class Progress(Struct, rename={"earlier": "lessons"}):
    """All that a schedule needs in order to resume."""

    batches: Count = 0
    runs: dict[str, Run] = {}
    earlier: list[EarlierFinding] = []
    fingerprint: str = ""
    """Of the files that the engines are made of."""


@dataclass
class Schedule:
    """Each phase starts when the one before has ended."""

    target: Target
    phases: dict[str, Plan]
    independent: bool = False
    """The batches need not hear of each other's findings."""
    progress: Progress = field(default_factory=Progress)
    restart: bool = False
    """The earlier cases no longer count, and only their findings are carried over."""
    fingerprint: str = ""
    error: TwinrunError | None = None
    rejections: list[str] = field(default_factory=list)
    has_started: bool = False
    """A batch of its cases has been handed out."""

    def __post_init__(self) -> None:
        # No replay can show that a flaky finding is mended, so it stands for as long as its engine does.
        is_same = self.progress.fingerprint in ("", self.fingerprint)
        runs = self.progress.runs.values()
        carried = [(run.engine, f) for run in runs for f in run.findings if is_same or not f.flaky]
        self._phases = [(KNOWN, listed([partial(replay_known, carried)])), *self.phases.items()]
        self._issued = self._joined = 0
        self._known: list[Finding] = []
        self._unjoined: dict[int, BatchResult] = {}
        self._stopped = False

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.progress.runs.values())

    @property
    def cases(self) -> int:
        joined = next((run.cases for run in self.progress.runs.values()), 0)
        return joined + sum(result.runs[0].cases for result in self._unjoined.values())

    def next_batch(self) -> tuple[int, CaseSource, list[Finding]] | None:
        """Its number, its source and the findings that it knows. None if there is none, or it must wait."""
        while self._phases and not self._stopped:
            (phase, plan), number = self._phases[0], self._issued
            # A batch hears of the findings of a fixed number of earlier ones, not of whichever are done.
            horizon = (
                max(number // 2, number - _WIDEST_WINDOW) if phase == CASES and not self.independent else 0
            )
            is_wanted = phase != VARIANTS or any(not finding.known for finding in self.findings())
            if is_wanted and self._joined >= horizon and (source := plan(number)):
                self._issued += 1
                self.has_started |= phase == CASES
                earlier = [e.finding for e in self.progress.earlier if phase == VARIANTS or e.batch < horizon]
                return number, source, self._known + earlier
            if self._joined < number:
                break
            del self._phases[0]
            is_resuming = self._phases and self._phases[0][0] == CASES
            self._issued = self._joined = self.progress.batches if is_resuming else 0
        return None

    def accept(self, number: int, result: BatchResult | TwinrunError) -> None:
        if isinstance(result, BatchResult):
            self._unjoined[number] = result
        if error := result if isinstance(result, TwinrunError) else result.error:
            self.error, self._stopped = self.error or error, True
        while not self._stopped and (due := self._unjoined.get(self._joined)) and due.complete:
            self._join(self._unjoined.pop(self._joined))

    def findings(self) -> list[Finding]:
        """Everything so far, not yet grouped."""
        runs = [*self.progress.runs.values(), *(run for each in self._unjoined.values() for run in each.runs)]
        return [finding for run in runs for finding in run.findings]

    def runs(self) -> list[Run]:
        """Everything so far, with what an interruption left unjoined."""
        runs = {name: replace(run) for name, run in self.progress.runs.items()}
        for result in () if self._stopped and self.error is None else self._unjoined.values():
            _add(runs, result)
        if self.error is not None:
            name, language = next(iter(runs), spec_name(self.target.engine)), name_of(self.target.language)
            blank = Run(
                language=language, engine=name, cases=0, agreed=0, incomparable=0, seconds=0, findings=[]
            )
            runs[name] = replace(runs.get(name, blank), problems=[str(self.error)])
        return list(runs.values())

    def _join(self, result: BatchResult) -> None:
        phase, earlier = self._phases[0][0], self.progress.earlier
        if phase == KNOWN:
            self._known = [finding for run in result.runs for finding in run.findings if finding.known]
            self._resume(result)
        elif phase == CASES:
            self.progress.batches += 1
            for run in result.runs:
                for finding in run.findings:
                    if not finding.known and not any(same_bug(each.finding, finding) for each in earlier):
                        earlier.append(EarlierFinding(self._joined, run.engine, finding))
        _add(self.progress.runs, result)
        self.rejections += result.rejections
        self._stopped = result.last
        self._joined += 1

    def _resume(self, replay: BatchResult) -> None:
        """What the replay found takes the place of the findings that were carried."""
        progress = self.progress
        progress.fingerprint = self.fingerprint
        if replay.engine_changed and not self.restart:
            replay.runs[0].notes.append("started again, since an earlier finding no longer fails")
        if self.restart or replay.engine_changed:
            progress.batches, progress.runs, progress.earlier = 0, {}, []
            for finding in (finding for run in replay.runs for finding in run.findings):
                finding.occurrences = int(not finding.known)  # Its cases will be counted again.
        for run in progress.runs.values():
            run.findings, run.stale, run.notes, run.problems = [], [], [], []
        live = {s.id: f for run in replay.runs for f in run.findings if not f.known for s in shapes(f)}
        # What the first release wrote lacks the constructs by which findings are grouped.
        progress.earlier = [
            each
            if each.finding.constructs
            else replace(each, finding=live.get(each.finding.id, each.finding))
            for each in progress.earlier
            if each.finding.id in live or any(same_bug(finding, each.finding) for finding in live.values())
        ]


def _add(runs: dict[str, Run], result: BatchResult) -> None:
    for run in result.runs:
        total = combine(runs[run.engine], run) if run.engine in runs else replace(run)
        total.stream = run.stream or total.stream
        runs[run.engine] = total
    regroup(list(runs.values()))
