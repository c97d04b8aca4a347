"""Time limits on code that runs in this process.

One repeating alarm serves every call, so that a call costs no system call. Only a process of our own starts
it: in a user's process, the signal may be spoken for.
"""

import atexit
import signal
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_TICK_SECONDS = 0.1
_LONGEST_TIMER = 1e8
_NEVER = float("inf")

_deadline = _NEVER


class Expired(BaseException):
    """Not an `Exception`, so that the code under the limit does not catch it."""


def start(stuck_after: float) -> None:
    """Start the alarm. If machine code keeps Python from hearing it for `stuck_after` CPU seconds, die."""
    stuck_after = min(stuck_after, _LONGEST_TIMER)
    idle = time.monotonic() - time.process_time()

    def tick(*_: object) -> None:
        global _deadline
        nonlocal idle
        signal.setitimer(signal.ITIMER_PROF, stuck_after)
        # Time in which the process neither ran nor heard the alarm is the machine's, as when it is paused.
        before, idle = idle, time.monotonic() - time.process_time()
        _deadline += max(0.0, idle - before - 2 * _TICK_SECONDS)
        if time.monotonic() > _deadline:
            raise Expired

    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_PROF, stuck_after)
    signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    # Python drops its handlers as it exits, and one more tick would then kill it.
    atexit.register(signal.setitimer, signal.ITIMER_REAL, 0)


def within(seconds: float, function: Callable[..., T], *arguments: object) -> T:
    """Call a function. Raises `Expired` if it is still running after `seconds` and the alarm is on.

    The clock of an enclosing call stands still meanwhile, so that the blame falls on the code that hangs.
    """
    global _deadline
    started = time.monotonic()
    left = _deadline - started
    try:
        _deadline = started + seconds
        return function(*arguments)
    finally:
        _deadline = _NEVER if left == _NEVER else time.monotonic() + left
