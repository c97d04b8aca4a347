"""One pairing's tasks and their results, joined in an order that does not depend on the number of jobs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from msgspec import Struct
from msgspec.structs import replace

from twinrun.engines.specs import spec_name
from twinrun.errors import TwinrunError
from twinrun.findings.causes import explains, grouped
from twinrun.registry import find_language
from twinrun.reports.merge import combine
from twinrun.reports.model import Finding, Run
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

    batches: int = 0
    runs: dict[str, Run] = {}
    lessons: list[Lesson] = []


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
    error: TwinrunError | None = None
    rejections: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._openers = [ReplayKnown, *self.replays]
        self._issued = self._joined = -len(self._openers)
        self._known: dict[str, list[Finding]] = {}
        self._early: dict[int, BatchResult] = {}
        self._stopped = False
        self._first_batch = self.progress.batches

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.progress.runs.values())

    @property
    def cases(self) -> int:
        return next((run.cases for run in self.progress.runs.values()), 0)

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
        causes = {engine: list(known) for engine, known in self._known.items()}
        for lesson in self.progress.lessons:
            if lesson.batch < horizon:
                causes.setdefault(lesson.engine, []).append(lesson.finding)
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
        while not self._stopped and (due := self._early.get(self._joined)) and due.complete:
            self._join(self._early.pop(self._joined))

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
            self._learn_known(result)
        self._add(self.progress.runs, result)
        self.rejections += result.rejections
        self._stopped = result.last
        if self._joined >= 0:
            self._learn(result)
            self.progress.batches += 1
        self._joined += 1
        if self._joined == 0:
            self._issued = self._joined = self.progress.batches

    def _learn_known(self, result: BatchResult) -> None:
        """The known-findings file may have changed since a resumed campaign's findings were made."""
        self._known = {run.engine: run.findings for run in result.runs}
        for engine, run in self.progress.runs.items():
            run.stale, run.findings = [], [self._as_known(engine, finding) for finding in run.findings]

    def _as_known(self, engine: str, finding: Finding) -> Finding:
        known = next((cause for cause in self._known.get(engine, ()) if explains(cause, finding)), None)
        return (
            replace(known, occurrences=finding.occurrences)
            if known
            else replace(finding, known=False, reason="")
        )

    def _learn(self, result: BatchResult) -> None:
        lessons = self.progress.lessons
        for run in result.runs:
            for finding in run.findings:
                taught = [lesson.finding for lesson in lessons if lesson.engine == run.engine]
                if not finding.known and not any(explains(cause, finding) for cause in taught):
                    lessons.append(Lesson(self._joined, run.engine, finding))

    def _add(self, runs: dict[str, Run], result: BatchResult) -> None:
        for run in result.runs:
            total = combine(runs[run.engine], run) if run.engine in runs else replace(run)
            total.stream = run.stream or total.stream
            total.findings = grouped(total.findings, every_shape=self.pairing.accept)
            runs[run.engine] = total
