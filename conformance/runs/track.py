"""One pairing's tasks and their results, joined in an order that does not depend on the number of jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from msgspec import Struct
from msgspec.structs import replace

from twinrun.engines.specs import spec_name
from twinrun.errors import TwinrunError
from twinrun.findings.causes import regroup, same_bug, shapes
from twinrun.registry import find_language
from twinrun.reports.merge import combine
from twinrun.reports.model import Count, Finding, Run
from twinrun.runs.batch import BatchResult, Causes
from twinrun.runs.pairing import Pairing
from twinrun.runs.replay import ReplayKnown
from twinrun.runs.task import Task

Plan = Callable[[int, Causes], Task | None]
"""The task with this number, or None past the last."""

_WIDEST_WINDOW = 256


class Lesson(Struct):
    """A finding that later batches are told of."""

    batch: int
    engine: str
    finding: Finding


class Progress(Struct):
    """All that a track needs in order to resume."""

    batches: Count = 0
    runs: dict[str, Run] = {}
    lessons: list[Lesson] = []
    fingerprint: str = ""
    """Of the files that the engines are made of."""


@dataclass
class Track:
    """Steps below 0 are the openers, which run one by one. The planned batches count from 0."""

    pairing: Pairing
    plan: Plan
    replays: Sequence[Callable[[Causes], Task]] = ()
    """Their findings teach the batches nothing, so that a seed repeats a run whatever has been saved."""
    independent: bool = False
    """The batches need not hear of each other's findings."""
    progress: Progress = field(default_factory=Progress)
    restart: bool = False
    """The earlier cases no longer count, and only their findings are carried over."""
    fingerprint: str = ""
    error: TwinrunError | None = None
    rejections: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        carried = [(run.engine, f) for run in self.progress.runs.values() for f in run.findings]
        self._openers = [lambda causes: ReplayKnown(causes, carried), *self.replays]
        self._issued = self._joined = -len(self._openers)
        self._known: list[Finding] = []
        self._early: dict[int, BatchResult] = {}
        self._stopped = False
        self._first_batch = self.progress.batches

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.progress.runs.values())

    @property
    def cases(self) -> int:
        joined = next((run.cases for run in self.progress.runs.values()), 0)
        return joined + sum(result.runs[0].cases for result in self._early.values())

    @property
    def has_started(self) -> bool:
        return self._issued > self._first_batch or self._stopped

    def next_task(self) -> tuple[int, Task] | None:
        """None if there is none left, or the next must wait for results."""
        step = self._issued
        # A batch hears of the findings of a fixed number of earlier ones, not of whichever happen to be done.
        horizon = step if step < 0 else 0 if self.independent else max(step // 2, step - _WIDEST_WINDOW)
        if self._stopped or self._joined < horizon:
            return None
        causes = self._known + [lesson.finding for lesson in self.progress.lessons if lesson.batch < horizon]
        task = self._openers[step](causes) if step < 0 else self.plan(step, causes)
        if task is None:
            return None
        self._issued += 1
        return step, task

    def accept(self, step: int, result: BatchResult | TwinrunError) -> None:
        if isinstance(result, TwinrunError):
            self.error, self._stopped = self.error or result, True
            return
        self._early[step] = result
        if result.error:
            self.accept(step, result.error)
        while not self._stopped and (due := self._early.get(self._joined)) and due.complete:
            self._join(self._early.pop(self._joined))

    def findings(self) -> list[Finding]:
        """Everything so far, not yet grouped."""
        runs = [
            *self.progress.runs.values(),
            *(run for result in self._early.values() for run in result.runs),
        ]
        return [finding for run in runs for finding in run.findings]

    def runs(self) -> list[Run]:
        """Everything so far, with what an interruption left unjoined."""
        runs = dict(self.progress.runs)
        for result in () if self._stopped and self.error is None else self._early.values():
            self._add(runs, result)
        if self.error is not None:
            name, language = spec_name(self.pairing.engine), find_language(self.pairing.language).name
            blank = Run(
                language=language, engine=name, cases=0, agreed=0, incomparable=0, seconds=0, findings=[]
            )
            runs[name] = replace(runs.get(name, blank), problems=[str(self.error)])
        return list(runs.values())

    def _join(self, result: BatchResult) -> None:
        if self._joined == -len(self._openers):
            self._known = [finding for run in result.runs for finding in run.findings if finding.known]
            self._resume(result)
        self._add(self.progress.runs, result)
        self.rejections += result.rejections
        self._stopped = result.last
        if self._joined >= 0:
            self._learn(result)
            self.progress.batches += 1
        self._joined += 1
        if self._joined == 0:
            self._issued = self._joined = self.progress.batches

    def _resume(self, replay: BatchResult) -> None:
        """What the replay found takes the place of the findings that were carried."""
        progress = self.progress
        progress.fingerprint = self.fingerprint
        if self.restart or replay.engine_changed:
            if replay.engine_changed and not self.restart:
                replay.runs[0].notes.append("started again, since an earlier finding no longer fails")
            progress.batches, progress.runs, progress.lessons, self._first_batch = 0, {}, [], 0
        for run in progress.runs.values():
            run.findings, run.stale, run.notes = [], [], []
        live = [finding for run in replay.runs for finding in run.findings if not finding.known]
        # A lesson that an earlier release wrote lacks what findings are now grouped by.
        progress.lessons = [
            replace(lesson, finding=lesson.finding if lesson.finding.constructs else again)
            for lesson in progress.lessons
            if (again := next((f for f in live if lesson.finding.id in [s.id for s in shapes(f)]), None))
        ]

    def _learn(self, result: BatchResult) -> None:
        lessons = self.progress.lessons
        for run in result.runs:
            for finding in run.findings:
                if not finding.known and not any(same_bug(lesson.finding, finding) for lesson in lessons):
                    lessons.append(Lesson(self._joined, run.engine, finding))

    def _add(self, runs: dict[str, Run], result: BatchResult) -> None:
        for run in result.runs:
            total = combine(runs[run.engine], run) if run.engine in runs else replace(run)
            total.stream = run.stream or total.stream
            runs[run.engine] = total
        regroup(list(runs.values()))
