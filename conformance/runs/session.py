"""What `check`, `fuzz` and `diff` have in common: from tracks to a written report."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from msgspec.structs import replace

from twinrun.errors import TwinrunError, UsageError
from twinrun.invocation import Recorder
from twinrun.reports.model import FORMAT, Report, Run
from twinrun.reports.status import passed
from twinrun.runs.guard import guard
from twinrun.runs.output import Output
from twinrun.runs.track import Track

INTERRUPTED = 130
_REPORT_SECONDS = 60.0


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


class Saver:
    """Writes the report whenever the findings change, and now and then."""

    def __init__(self, tracks: Sequence[Track], recorder: Recorder, output: Output | None) -> None:
        self._tracks = tracks
        self._recorder = recorder
        self._output = output
        self._findings: set[str] = set()
        self._saved = time.monotonic()

    def save(self) -> bool:
        """Whether there was news. A failure to write may pass, so only the last one is told."""
        findings = {f.id for track in self._tracks for f in track.findings() if not f.known}
        is_news = findings != self._findings
        if self._output and (is_news or time.monotonic() > self._saved + _REPORT_SECONDS):
            with suppress(UsageError):
                self._output.publish(
                    conclude(self._tracks, self._recorder, finished=False, generated=True).report
                )
            self._findings, self._saved = findings, time.monotonic()
        return is_news
