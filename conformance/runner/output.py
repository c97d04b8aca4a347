"""The output folder of a command that is running."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from twinrun.model.errors import UsageError
from twinrun.processes import reaper
from twinrun.reports.model import FORMAT, Report
from twinrun.reports.storage import ReportError


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Fail before a long run, rather than after it, if the folder cannot be written or is in use."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise UsageError(f"cannot make the output folder {folder}: {error.strerror}") from None
    # The system lets go of the lock when this process ends, however it does. Its workers must not hold it.
    reaper.private_descriptors.add(lock)
    try:
        if not os.access(folder, os.W_OK):
            raise UsageError(f"cannot write to the output folder {folder}")
        with suppress(OSError):  # Some network file systems have no locks.
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(
                    f"another twinrun is writing to {folder}: wait for it, or use another --out"
                ) from None
        yield
    finally:
        reaper.private_descriptors.discard(lock)
        os.close(lock)


class Output:
    """Keeps the report on disk as true as it can, so that a run which is killed leaves what it had found."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._drafts: set[str] = set()
        """Programs that this run saved. One that later gives way to a smaller one is removed."""

    def publish(self, report: Report) -> None:
        from twinrun.reports.folder import write_folder

        files = {finding.file for run in report.runs for finding in run.findings if finding.file}
        self._drafts |= {name for name in files if not os.path.lexists(self.folder / name)}
        try:
            write_folder(report, self.folder)
        except ReportError as error:
            for badge in (*self.folder.glob("badge.*"), *self.folder.glob("badges/*.*")):
                with suppress(OSError):
                    badge.unlink()
            raise UsageError(str(error)) from None
        for name in self._drafts - files:
            (self.folder / name).unlink(missing_ok=True)
        self._drafts &= files


@contextmanager
def output_to(folder: Path) -> Iterator[Output]:
    """From the start the folder says that the run is unfinished, and no longer shows the last one's green."""
    with claimed(folder):
        output = Output(folder)
        output.publish(Report(format=FORMAT, partial=True))
        yield output
