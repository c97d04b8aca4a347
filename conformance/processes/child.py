"""A child process on pipes, which can neither block us nor fill our memory."""

import faulthandler
import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import BinaryIO, Literal

from twinrun.processes import reaper, usage

_STDERR_KEPT = 4000
_POLL_SECONDS = 0.05


class ChildFailure(Exception):
    """The child did not deliver what was waited for."""

    def __init__(self, how: Literal["hung", "ended", "flooded", "swollen"]) -> None:
        self.how = how


class Child:
    """The leader of a process group of its own. Deadlines are in `time.monotonic` seconds."""

    def __init__(self, start: Callable[[int, int, int], int], memory: int, flood: float) -> None:
        (stdin, self._input), (self.output, stdout), (self._errors, stderr) = os.pipe(), os.pipe(), os.pipe()
        self._open = {self._input, self.output, self._errors}
        reaper.private_descriptors |= self._open
        self._poll = select.poll()
        for descriptor in self._open:
            os.set_blocking(descriptor, False)
            self._poll.register(descriptor, 0 if descriptor == self._input else select.POLLIN)
        try:
            self.pid = start(stdin, stdout, stderr)
        except OSError:
            self._close_all()
            raise
        finally:
            for descriptor in (stdin, stdout, stderr):
                os.close(descriptor)
        reaper.watch(self.pid)
        self.memory = memory
        self._next_weighing = time.monotonic() + _POLL_SECONDS
        self._flood = flood
        self._unsent = memoryview(b"")
        self._stderr = b""
        self.received = bytearray()
        self.status: int | None = None
        """The exit status, or minus the signal, once it has ended."""

    @classmethod
    def spawn(cls, words: Sequence[str], memory: int = 0, flood: float = float("inf")) -> "Child":
        """Run a command, with at most `memory` MiB and `flood` unread bytes of output. Raises `OSError`."""

        def start(*streams: int) -> int:
            actions = [(os.POSIX_SPAWN_DUP2, stream, number) for number, stream in enumerate(streams)]
            defaults = (signal.SIGPIPE, signal.SIGXFSZ)
            return os.posix_spawnp(
                words[0], list(words), os.environ, file_actions=actions, setsid=True, setsigdef=defaults
            )

        return cls(start, memory, flood)

    @classmethod
    def fork(cls, serve: Callable[[BinaryIO, BinaryIO], None], memory: int = 0) -> "Child":
        """Run `serve(requests, replies)` in a copy of this process. What it prints is its standard error."""

        def start(stdin: int, stdout: int, stderr: int) -> int:
            if pid := reaper.fork():
                return pid
            status = 1
            try:
                _print_to(stderr)
                serve(open(stdin, "rb"), open(stdout, "wb"))  # noqa: SIM115 (closed by exiting)
                status = 0
            except SystemExit as ending:
                status = ending.code if isinstance(ending.code, int) else 1
            except BaseException:
                traceback.print_exc()
            finally:
                reaper.dismiss()
                os._exit(status)

        return cls(start, memory, float("inf"))

    def send(self, data: bytes) -> None:
        """Queue data. What the pipe cannot take now goes while we wait for the reply."""
        self._unsent = memoryview(data)
        self._write()

    def end_input(self) -> None:
        self._close(self._input)

    def read_line(self, deadline: float) -> bytes:
        searched = 0
        while (end := self.received.find(b"\n", searched)) < 0:
            searched = len(self.received)
            self.pump(deadline)
        return self._take(end + 1)

    def read_exactly(self, count: int, deadline: float) -> bytes:
        while len(self.received) < count:
            self.pump(deadline)
        return self._take(count)

    def read_to_end(self, deadline: float) -> bytes:
        """All of the output, once the child has ended."""
        try:
            while True:
                self.pump(deadline)
        except ChildFailure as failure:
            if failure.how != "ended":
                raise
        if not self._ends_by(deadline):
            raise ChildFailure("hung")
        return self._take(len(self.received))

    def take_stderr(self) -> str:
        """The end of what it has written to standard error since the last call."""
        text, self._stderr = self._stderr.decode(errors="replace"), b""
        return text

    def ending(self) -> str:
        """How a child that has closed its output ended."""
        self._ends_by(time.monotonic() + 1)
        if self.status is None:
            return "closed its output"
        if self.status >= 0:
            return f"exit status {self.status}"
        with suppress(ValueError):
            return signal.Signals(-self.status).name
        return f"signal {-self.status}"

    def close(self, grace: float = 0.0) -> None:
        """End its input, give it `grace` seconds to leave, and kill its whole group."""
        self.end_input()
        try:
            self._ends_by(time.monotonic() + grace)
        finally:
            reaper.kill(self.pid)
            if self.status is None:
                # A child that was forked a moment ago has no group yet.
                os.kill(self.pid, signal.SIGKILL)
                self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            self._close_all()

    def descriptors(self) -> list[int]:
        """Those that become readable when the child writes or ends."""
        return [descriptor for descriptor in (self.output, self._errors) if descriptor in self._open]

    def has_output(self) -> bool:
        """Without waiting. Raises `ChildFailure` if there will never be any."""
        ended = self._has_ended()
        while not self.received and self._transfer(0):
            pass
        if not self.received and (ended or self.output not in self._open):
            raise ChildFailure("ended")
        return bool(self.received)

    def flush(self) -> None:
        """Wait until all that was queued has been sent, or the child has gone."""
        with suppress(ChildFailure):
            while self._unsent and self._input in self._open:
                self.pump(float("inf"))

    def pump(self, deadline: float) -> None:
        """Move whatever data is ready, waiting a little for some."""
        if self.output not in self._open:
            raise ChildFailure("ended")
        if len(self.received) > self._flood:
            raise ChildFailure("flooded")
        if self._is_swollen():
            raise ChildFailure("swollen")
        if (remaining := deadline - time.monotonic()) <= 0:
            raise ChildFailure("hung")
        # A grandchild may hold the pipe open after the child has died.
        if not self._transfer(min(remaining, _POLL_SECONDS)) and self._has_ended() and not self._transfer(0):
            raise ChildFailure("ended")

    def _is_swollen(self) -> bool:
        """By resident memory, since an rlimit would count what allocators and sanitizers only reserve."""
        if not self.memory or (now := time.monotonic()) < self._next_weighing:
            return False
        self._next_weighing = now + _POLL_SECONDS
        return sum(map(usage.resident, usage.session_members(self.pid))) > self.memory << 20

    def _transfer(self, seconds: float) -> bool:
        ready = self._poll.poll(seconds * 1000)
        for descriptor, _ in ready:
            if descriptor == self._input:
                self._write() if self._unsent else self.end_input()
            elif not (data := os.read(descriptor, 1 << 16)):
                self._close(descriptor)
            elif descriptor == self.output:
                self.received += data
            else:
                self._stderr = (self._stderr + data)[-_STDERR_KEPT:]
        return bool(ready)

    def _write(self) -> None:
        if self._input not in self._open:
            return
        try:
            with suppress(BlockingIOError):
                self._unsent = self._unsent[os.write(self._input, self._unsent) :]
            self._poll.modify(self._input, select.POLLOUT if self._unsent else 0)
        except BrokenPipeError:
            self.end_input()

    def _take(self, count: int) -> bytes:
        data = bytes(self.received[:count])
        del self.received[:count]
        return data

    def _has_ended(self) -> bool:
        if self.status is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self.status = os.waitstatus_to_exitcode(status) if pid else None
        return self.status is not None

    def _ends_by(self, deadline: float) -> bool:
        while not self._has_ended() and time.monotonic() < deadline and len(self.received) <= self._flood:
            self._transfer(0.001)
        self._transfer(0)
        return self.status is not None

    def _close(self, descriptor: int) -> None:
        if descriptor in self._open:
            self._open.remove(descriptor)
            reaper.private_descriptors.discard(descriptor)
            self._poll.unregister(descriptor)
            os.close(descriptor)

    def _close_all(self) -> None:
        for descriptor in list(self._open):
            self._close(descriptor)


def wait_for_any(children: Iterable[Child], seconds: float) -> None:
    """Until one of them writes or ends. `select` would refuse a descriptor above 1,023."""
    poll = select.poll()
    for child in children:
        for descriptor in child.descriptors():
            poll.register(descriptor, select.POLLIN)
    poll.poll(seconds * 1000)


def _print_to(descriptor: int) -> None:
    faulthandler.disable()  # pytest's would write to the parent's terminal.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    # Held, so that collecting the parent's streams does not flush their buffers a second time.
    _inherited_streams.extend((sys.stdout, sys.stderr))
    sys.stdout = sys.stderr = open(2, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115


_inherited_streams: list[object] = []
