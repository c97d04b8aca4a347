"""Says on standard error what a command is waiting for: live lines on a terminal, plain lines elsewhere.

A timer signal drives it, because workers are forked from this process, which must therefore have no threads.
"""

import os
import shutil
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

from twinrun.reports.text import one_line

_LIVE_SECONDS, _LINE_SECONDS = 1, 15
_ERASE = "\r\x1b[J"
_LONGEST_LINE = 2_000


class Ticker:
    def __init__(self, first: float = _LINE_SECONDS) -> None:
        """A log gets its first line after `first` seconds."""
        self._first = first
        self.live = os.isatty(2) and not os.environ.get("CI") and os.environ.get("TERM") != "dumb"
        self._status = ""
        self._started = time.monotonic()

    def __enter__(self) -> Self:
        self._handler = signal.signal(signal.SIGALRM, lambda *_: self._draw())
        seconds = _LIVE_SECONDS if self.live else _LINE_SECONDS
        self._timer = signal.setitimer(signal.ITIMER_REAL, min(self._first, seconds), seconds)
        return self

    def __exit__(self, *_: object) -> None:
        signal.setitimer(signal.ITIMER_REAL, *self._timer)
        signal.signal(signal.SIGALRM, self._handler)
        self.update("")

    def announce(self, status: str) -> None:
        """A status that even a log shows at once."""
        self._status = status
        self._draw()

    def update(self, status: str) -> None:
        """A status that a log shows at the next tick. An empty one clears the line."""
        self._status = status
        if self.live:
            self._draw()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keeps the status out of the way of other output."""
        status = self._status
        self.update("")
        yield
        self.update(status)

    def _draw(self) -> None:
        line = self._status and f"[{time.monotonic() - self._started:.0f} s] {self._status}"
        if self.live:
            columns, height = shutil.get_terminal_size()
            rows = [one_line(row, max(10, columns - 1)) for row in line.split("\n")[: max(1, height - 1)]]
            # The cursor goes back to the first row, so a tick in the middle of a drawing does no harm.
            text = _ERASE + "\n".join(rows) + f"\x1b[{len(rows) - 1}A\r" * (len(rows) > 1)
        else:
            text = line and f"{one_line(line, _LONGEST_LINE)}\n"
        # Past sys.stderr, whose buffer a signal handler must not enter.
        with suppress(OSError):
            os.write(2, text.encode())
