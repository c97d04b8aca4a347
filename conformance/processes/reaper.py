"""Kills our children's process groups when we end, even by SIGKILL.

A small process waits on a pipe that only we hold open. It hears of each group, and at end of file it kills
those that are left.
"""

import atexit
import os
import signal
import warnings
from contextlib import suppress

private_descriptors: set[int] = set()
"""Our ends of pipes. A forked child closes them, or the other end would never see end of file."""

_reaper: tuple[int, int] | None = None


def fork() -> int:
    """Fork, into a session of its own, so that Ctrl-C reaches only the process that knows what to do."""
    with warnings.catch_warnings():
        # Python warns under pytest-xdist, whose other thread only waits on a pipe.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid == 0:
        os.setsid()
        signal.set_wakeup_fd(-1)
        for ending in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, signal.SIG_DFL)
    return pid


def watch(group: int) -> None:
    global _reaper
    if _reaper is None:
        _reaper = _start()
    _tell(group)


def kill(group: int) -> None:
    _kill_group(group)
    _tell(-group)


def dismiss() -> None:
    """Kill every group that is left, and wait for the reaper to end."""
    global _reaper
    if _reaper is not None:
        (pid, pipe), _reaper = _reaper, None
        private_descriptors.discard(pipe)
        os.close(pipe)
        with suppress(ChildProcessError):
            os.waitpid(pid, 0)


def _tell(number: int) -> None:
    if _reaper is not None:
        with suppress(BrokenPipeError):
            os.write(_reaper[1], b"%d\n" % number)


def _kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def _start() -> tuple[int, int]:
    reading, writing = os.pipe()
    private_descriptors.add(writing)
    if (pid := fork()) == 0:
        try:
            _reap(reading)
        finally:
            os._exit(0)
    os.close(reading)
    return pid, writing


def _reap(pipe: int) -> None:
    os.closerange(0, pipe)
    os.closerange(pipe + 1, min(os.sysconf("SC_OPEN_MAX"), 1 << 20))
    groups: set[int] = set()
    with open(pipe, "rb") as lines:
        for number in map(int, lines):
            (groups.add if number > 0 else groups.discard)(abs(number))
    for group in groups:
        _kill_group(group)


def _forget_parent() -> None:
    global _reaper
    _reaper = None
    while private_descriptors:
        with suppress(OSError):
            os.close(private_descriptors.pop())


os.register_at_fork(after_in_child=_forget_parent)
atexit.register(dismiss)
