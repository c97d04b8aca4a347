"""Says on standard error what `bench` is waiting for: a live line on a terminal, plain lines elsewhere.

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
_ERASE = "\r\x1b[K"


class Ticker:
    def __init__(self) -> None:
        self._live = os.isatty(2) and not os.environ.get("CI") and os.environ.get("TERM") != "dumb"
        self._status = ""
        self._started = time.monotonic()

    def __enter__(self) -> Self:
        self._handler = signal.signal(signal.SIGALRM, lambda *_: self._draw())
        seconds = _LIVE_SECONDS if self._live else _LINE_SECONDS
        self._timer = signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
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
        if self._live:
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
        if self._live:
            text = _ERASE + one_line(line, max(10, shutil.get_terminal_size().columns - 1))
        else:
            text = line and f"{one_line(line)}\n"
        # Past sys.stderr, whose buffer a signal handler must not enter.
        with suppress(OSError):
            os.write(2, text.encode())
