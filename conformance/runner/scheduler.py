"""Keeps a pool busy with the schedules' batches, and turns their results into a report."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial

from twinrun.model.errors import TwinrunError, UsageError
from twinrun.processes.pool import Pool, WorkerDied
from twinrun.reports.model import FORMAT, Report, Run
from twinrun.reports.status import passed
from twinrun.runner.batch import BatchResult
from twinrun.runner.guard import guard, note_coverage
from twinrun.runner.invocation import Recorder
from twinrun.runner.output import Output
from twinrun.runner.schedule import Schedule
from twinrun.runner.worker import Job, worker

INTERRUPTED = 130
_REPORT_SECONDS = 60.0

Observer = Callable[[Schedule], None]
"""Called whenever a batch has something to tell."""


@dataclass(frozen=True)
class Conclusion:
    report: Report
    errors: Sequence[TwinrunError] = ()
    """Engines that could not start, and inputs that were refused."""

    @property
    def exit_status(self) -> int:
        if self.report.partial:
            return INTERRUPTED
        return max([int(not passed(self.report)), *(error.exit_status for error in self.errors)])


def run_schedules(
    schedules: Sequence[Schedule],
    recorder: Recorder,
    output: Output | None,
    observe: Observer,
    *,
    generated: bool = True,
    seconds: float = float("inf"),
    pool: Pool[Job, BatchResult] | None = None,
) -> Conclusion:
    """Run until the batches or the time run out. The report is written whenever the findings change."""
    targets = [schedule.target for schedule in schedules]
    pool = pool or Pool(partial(worker, targets), targets[0].settings.workers)
    conclude = partial(_conclusion, schedules, recorder, generated)
    deadline = time.monotonic() + seconds
    isolated: set[int] = set()
    saved: set[str] = set()
    saved_at = time.monotonic()
    with closing(pool):
        try:
            while True:
                while pool.has_room() and (job := _next_job(schedules, time.monotonic() > deadline)):
                    pool.submit(replace(job, isolate=job.target in isolated))
                if not pool.is_busy():
                    return conclude(finished=True)
                job, result = pool.wait()
                if isinstance(result, WorkerDied) and not job.isolate:
                    # A built-in engine took the worker with it. In a process of its own, that is a finding.
                    isolated.add(job.target)
                    pool.submit(replace(job, isolate=True))
                    continue
                schedules[job.target].accept(job.number, result)
                found = {f.id for schedule in schedules for f in schedule.findings() if not f.known}
                if output and (found != saved or time.monotonic() > saved_at + _REPORT_SECONDS):
                    saved, saved_at = found, time.monotonic()
                    with suppress(UsageError):  # It may pass. If not, the last attempt says what is wrong.
                        output.publish(conclude(finished=False).report)
                observe(schedules[job.target])
        except KeyboardInterrupt:
            with suppress(KeyboardInterrupt):
                for job, result in pool.interrupt():
                    schedules[job.target].accept(job.number, result)
            return conclude(finished=False)


def _next_job(schedules: Sequence[Schedule], out_of_time: bool) -> Job | None:
    """From the schedule that has had the least time. Each gets one batch, however short the budget."""
    for index, schedule in sorted(enumerate(schedules), key=lambda entry: entry[1].seconds):
        if not (out_of_time and schedule.has_started) and (due := schedule.next_batch()):
            return Job(index, *due)
    return None


def _conclusion(
    schedules: Sequence[Schedule], recorder: Recorder, generated: bool, finished: bool
) -> Conclusion:
    runs: list[Run] = []
    errors: list[TwinrunError] = []
    for schedule in schedules:
        own = [run for place, run in enumerate(schedule.runs()) if place == 0 or _took_part(run)]
        if finished and own:
            guard(schedule.target, own, generated)
        if own and generated:
            note_coverage(schedule.target, own[0])
        runs += own
        errors += [schedule.error] if schedule.error else []
        errors += map(UsageError, schedule.rejections)
    report = Report(format=FORMAT, runs=runs, invocations=[recorder.invocation()], partial=not finished)
    return Conclusion(report, list({str(error): error for error in errors}.values()))


def _took_part(tier: Run) -> bool:
    return any((tier.cases, tier.replayed, tier.findings, tier.stale, tier.problems))
