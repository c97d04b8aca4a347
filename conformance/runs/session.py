"""What `check`, `fuzz` and `diff` have in common: from tracks to a written report."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from twinrun.errors import TwinrunError, UsageError
from twinrun.invocation import Recorder
from twinrun.reports.model import FORMAT, Report, Run
from twinrun.reports.status import passed
from twinrun.runs.guard import guard
from twinrun.runs.track import Track

INTERRUPTED = 130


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


def conclude(tracks: Sequence[Track], recorder: Recorder, *, finished: bool, generated: bool) -> Conclusion:
    runs: list[Run] = []
    errors: list[TwinrunError] = []
    for track in tracks:
        own = [replace(run) for place, run in enumerate(track.runs()) if place == 0 or _took_part(run)]
        if finished and own:
            guard(track.pairing, own, generated)
        runs += own
        errors += [track.error] if track.error else []
        errors += map(UsageError, track.rejections)
    report = Report(format=FORMAT, runs=runs, invocations=[recorder.invocation()], partial=not finished)
    return Conclusion(report, list({str(error): error for error in errors}.values()))


def _took_part(tier: Run) -> bool:
    return any((tier.cases, tier.replayed, tier.findings, tier.stale, tier.problems))


def publish(report: Report, folder: Path) -> None:
    from twinrun.reports.folder import write_folder
    from twinrun.reports.storage import ReportError

    try:
        write_folder(report, folder)
    except (ReportError, OSError) as error:
        raise UsageError(str(error)) from None


def reserve(folder: Path) -> None:
    """Fail before a long run, rather than after it, if its report cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make the output folder {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise UsageError(f"cannot write to the output folder {folder}")
