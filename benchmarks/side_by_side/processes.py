"""The cost of a whole process."""

import json
import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

from side_by_side.table import Cost, Failed, Unsound
from twinrun.processes.usage import MAXRSS_UNIT, peak_resident

EVAL = (sys.executable, "-P", "-m", "twinrun", "eval")

_CPU_SECONDS = 60
_WATCHABLE_SECONDS = 0.05
"""A shorter process may reach its peak between two looks."""


def driver(name: str) -> tuple[str, ...]:
    """The command of a script that imports one engine, and nothing of twinrun's unless that is the engine."""
    return sys.executable, "-P", str(Path(__file__).with_name("drivers") / f"{name}.py")


def whole_process(words: Sequence[str | Path], read: Callable[[IO[bytes]], object]) -> Cost:
    """`read` finds the answer in what it printed."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, preexec_fn=_limit)
        try:
            seconds, memory = _await(process)
        finally:
            process.kill()
        if process.returncode and seconds > _CPU_SECONDS - 1:
            raise Failed(f"over {_CPU_SECONDS} s")
        if process.returncode:
            raise Unsound(f"{shlex.join(map(str, words))} ended with status {process.returncode}")
        output.seek(0)
        return Cost(seconds, memory, read(output))


def self_timed(words: Sequence[str | Path], peak: bool = True) -> Cost:
    """For a driver that prints `[SECONDS, ANSWER]`. The peak is still that of the whole process."""
    whole = whole_process(words, json.load)
    seconds, answer = whole.answer
    return Cost(seconds, whole.memory if peak else None, answer)


def last_word(output: IO[bytes]) -> str:
    return output.read().split()[-1].decode()


def _limit() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))


def _await(process: subprocess.Popen[bytes]) -> tuple[float, int]:
    peaks = []
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peaks.append(peak_resident(process.pid))
        time.sleep(0.005)
    _, status, spent = ended
    process.returncode = os.waitstatus_to_exitcode(status)
    # A child starts out with its parent's peak, so a figure that is no higher is not its own.
    own = spent.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = spent.ru_utime + spent.ru_stime
    watched = max(peaks, default=0) if seconds > _WATCHABLE_SECONDS else 0
    return seconds, spent.ru_maxrss * MAXRSS_UNIT if own else watched
