"""The pool of worker processes, for batches of cases, claims and planted bugs alike."""

import os
import signal
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from typing import Any, BinaryIO, Generic, TypeVar

from twinrun.model.errors import TwinrunError, unexpected
from twinrun.processes.child import Child, ChildFailure, wait_for_any
from twinrun.processes.messages import framed, incoming, receive, reply

Job = TypeVar("Job")
Result = TypeVar("Result")

Perform = Callable[[Job, Callable[[Result], None]], Result]
"""Does a job, and may tell of results on the way."""

_GRACE_SECONDS = 3.0


class WorkerDied(TwinrunError):
    """A job ended its worker."""


class Pool(Generic[Job, Result]):
    """Workers are forked, so only jobs and results are pickled. Each enters `worker()` once."""

    def __init__(self, worker: Callable[[], AbstractContextManager[Perform[Job, Result]]], size: int) -> None:
        self._worker = worker
        self._size = size
        self._idle: list[Child] = []
        self._busy: dict[Child, Job] = {}

    def has_room(self) -> bool:
        return len(self._busy) < self._size

    def is_busy(self) -> bool:
        return bool(self._busy)

    def submit(self, job: Job) -> None:
        worker = self._idle.pop() if self._idle else Child.fork(self._serve)
        self._busy[worker] = job
        worker.send(framed(job))
        worker.flush()

    def wait(self) -> tuple[Job, Result | TwinrunError]:
        """Block until a job is done, or has a result to tell."""
        while True:
            for worker, job in list(self._busy.items()):
                try:
                    if worker.has_output():
                        return job, self._receive(worker)
                except ChildFailure:
                    del self._busy[worker]
                    ending = worker.ending()
                    worker.close()
                    return job, WorkerDied(
                        f"a worker process ended with {ending}\n{worker.take_stderr()}".strip()
                    )
            wait_for_any(self._busy, 0.5)

    def interrupt(self) -> Iterator[tuple[Job, Result | TwinrunError]]:
        """Stop the running jobs, and give what they had done by then."""
        self._signal_busy()
        deadline = time.monotonic() + _GRACE_SECONDS
        for worker, job in list(self._busy.items()):
            with suppress(ChildFailure):
                while worker in self._busy:
                    yield job, self._receive(worker, deadline)

    def close(self) -> None:
        self._signal_busy()  # So that they remove their temporary files.
        workers, self._idle, self._busy = [*self._idle, *self._busy], [], {}
        for worker in workers:
            worker.end_input()
        for worker in workers:
            worker.close(_GRACE_SECONDS / len(workers))

    def _signal_busy(self) -> None:
        for worker in self._busy:
            with suppress(ProcessLookupError):
                os.kill(worker.pid, signal.SIGINT)

    def _receive(self, worker: Child, deadline: float = float("inf")) -> Any:
        result, is_last = receive(worker, deadline)
        if is_last:
            del self._busy[worker]
            self._idle.append(worker)
        return result

    def _serve(self, requests: BinaryIO, replies: BinaryIO) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with self._worker() as perform:
            for job in incoming(requests):
                try:
                    reply(replies, (perform(job, lambda result: reply(replies, (result, False))), True))
                except Exception as error:
                    reply(replies, (unexpected(error), True))


def perform_all(
    function: Callable[[Job], Result], jobs: Sequence[Job], workers: int
) -> Generator[tuple[int, Result | TwinrunError], None, None]:
    """The index and the result of each job, as it comes. The jobs need not be picklable."""
    waiting = list(reversed(range(len(jobs))))
    pool = Pool[int, Result](lambda: nullcontext(lambda index, _: function(jobs[index])), workers)
    with closing(pool):
        while waiting or pool.is_busy():
            while waiting and pool.has_room():
                pool.submit(waiting.pop())
            yield pool.wait()
