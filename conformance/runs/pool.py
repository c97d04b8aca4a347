"""Worker processes. All cases run in one, so that nothing an engine does can end the run."""

import gc
import os
import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import BinaryIO, Protocol

from twinrun.callbacks import unexpected
from twinrun.errors import TwinrunError
from twinrun.languages.nesting import headroom
from twinrun.processes import watchdog
from twinrun.processes.child import Child, ChildFailure, wait_for_any
from twinrun.processes.messages import framed, incoming, receive, reply
from twinrun.runs.batch import BatchResult
from twinrun.runs.match import Match
from twinrun.runs.pairing import Pairing
from twinrun.runs.task import Task

_GRACE_SECONDS = 3.0


@dataclass(frozen=True)
class Job:
    pairing: int
    """An index, since a pairing may hold a function that cannot be pickled."""
    step: int
    task: Task


Done = tuple[Job, BatchResult | TwinrunError]


def is_interim(result: BatchResult | TwinrunError) -> bool:
    return isinstance(result, BatchResult) and result.interim


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, job: Job) -> None: ...

    def wait(self) -> Done:
        """Block until one of the submitted jobs is done, or has news."""

    def interrupt(self) -> list[Done]:
        """Stop the running jobs, and return what they had done by then."""

    def close(self) -> None: ...


class LocalPool:
    def __init__(self, pairings: Sequence[Pairing], size: int) -> None:
        self._pairings = pairings
        self._size = size
        self._idle: list[Child] = []
        self._busy: dict[Child, tuple[Job, bool]] = {}
        self._isolated: set[int] = set()

    def has_room(self) -> bool:
        return len(self._busy) < self._size

    def submit(self, job: Job) -> None:
        worker = self._idle.pop() if self._idle else Child.fork(self._serve)
        isolate = job.pairing in self._isolated
        self._busy[worker] = job, isolate
        worker.send(framed((job, isolate)))
        worker.flush()

    def wait(self) -> Done:
        while True:
            for worker in list(self._busy):
                if (done := self._collect(worker)) is not None:
                    return done
            wait_for_any(self._busy, 0.5)

    def interrupt(self) -> list[Done]:
        for worker in self._busy:
            with suppress(ProcessLookupError):
                os.kill(worker.pid, signal.SIGINT)
        deadline = time.monotonic() + _GRACE_SECONDS
        done = []
        for worker, (job, _) in self._busy.items():
            with suppress(ChildFailure):
                while is_interim(result := receive(worker, deadline)):
                    done.append((job, result))
                done.append((job, result))
        return done

    def close(self) -> None:
        workers = [*self._idle, *self._busy]
        self._idle, self._busy = [], {}
        for worker in workers:
            worker.end_input()
        for worker in workers:
            worker.close(_GRACE_SECONDS / len(workers))

    def _collect(self, worker: Child) -> Done | None:
        job, isolated = self._busy[worker]
        try:
            if not worker.has_output():
                return None
            result = receive(worker)
        except ChildFailure:
            del self._busy[worker]
            ending = worker.ending()
            worker.close()
            if isolated:
                return job, TwinrunError(
                    f"a worker process ended with {ending}\n{worker.take_stderr()}".strip()
                )
            # An optimized engine took the worker with it. In a process of its own, that is a finding.
            self._isolated.add(job.pairing)
            self.submit(job)
            return None
        if not is_interim(result):
            del self._busy[worker]
            self._idle.append(worker)
        return job, result

    def _serve(self, requests: BinaryIO, replies: BinaryIO) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        watchdog.start(stuck_after=10 + max(pairing.settings.patience for pairing in self._pairings))
        # Cases make many trees and few cycles. At its default pace the collector takes a tenth of the time.
        gc.freeze()
        gc.set_threshold(10_000)
        matches: dict[tuple[int, bool], Match] = {}
        with headroom():
            for job, isolate in incoming(requests):
                try:
                    if (key := (job.pairing, isolate)) not in matches:
                        matches[key] = Match(self._pairings[job.pairing], isolate)
                    reply(replies, job.task.perform(matches[key], partial(reply, replies)))
                except TwinrunError as error:
                    reply(replies, error)
                except Exception as error:
                    reply(replies, unexpected(error))
        for match in matches.values():
            match.close()
