"""What Linux tells of processes' CPU time and memory. Elsewhere, memory reads as zero."""

import os
import resource
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

HAS_PROC = os.path.exists("/proc/self/stat")
MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


def resident(pid: int) -> int:
    return _status(pid, "VmRSS")


def peak_resident(pid: int) -> int:
    return _status(pid, "VmHWM")


def reset_peak() -> bool:
    """Start this process's peak again from what it holds now, if the system allows."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return False
    return True


def session_members(leader: int) -> list[int]:
    """An engine may be a script that starts the real one."""
    members = []
    for pid in [int(name) for name in os.listdir("/proc") if name.isdigit()] if HAS_PROC else []:
        with suppress(OSError):
            if os.getsid(pid) == leader:
                members.append(pid)
    return members


def own_descendants() -> list[int]:
    """In a process that leads a session: those that it has started, and that still run."""
    return [pid for pid in session_members(os.getpid()) if pid != os.getpid()]


def ended_children_seconds() -> float:
    spent = resource.getrusage(resource.RUSAGE_CHILDREN)
    return spent.ru_utime + spent.ru_stime


def cpu_seconds(pids: Sequence[int]) -> float:
    """Of these processes, their threads, and the children that they have waited for."""
    if pids:
        # The clock of a process that is still running lags by up to a tick, so let it go back to waiting.
        time.sleep(0.001)
    total = 0.0
    for pid in pids:
        with suppress(OSError):
            # The clock that clock_getcpuclockid(pid) names. /proc counts only whole ticks.
            total += time.clock_gettime(~pid << 3 | 2)
            fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
            total += (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
    return total


def _status(pid: int, key: str) -> int:
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text(errors="replace").splitlines():
            if line.startswith(key):
                return int(line.split()[1]) * 1024
    return 0
