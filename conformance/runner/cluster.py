"""A pool on a Dask cluster. The scheduler reruns the job of a worker that is lost."""

import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from twinrun.model.errors import TwinrunError, UsageError
from twinrun.oracle.target import Target
from twinrun.processes.pool import Pool
from twinrun.runner.batch import BatchResult
from twinrun.runner.worker import Job, worker

_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 60
_IDLE_SECONDS = 30


class ClusterPool(Pool[Job, BatchResult]):
    def __init__(self, targets: Sequence[Target], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._wait = distributed.wait
        self._targets = targets
        self._campaign = uuid.uuid4().hex
        self._running: dict[Any, Job] = {}
        self._threads = self._count_threads()

    def has_room(self) -> bool:
        # Twice the threads, so that none idles during the round trip.
        return len(self._running) < 2 * max(1, self._threads)

    def is_busy(self) -> bool:
        return bool(self._running)

    def submit(self, job: Job) -> None:
        key = f"twinrun-{self._campaign}-{uuid.uuid4().hex}"
        self._running[self._client.submit(_perform, self._campaign, self._targets, job, key=key)] = job

    def wait(self) -> tuple[Job, BatchResult | TwinrunError]:
        try:
            future = self._next_done()
            return self._running.pop(future), future.result()
        except TwinrunError:
            raise
        except Exception as error:
            raise TwinrunError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None

    def interrupt(self) -> Iterator[tuple[Job, BatchResult | TwinrunError]]:
        return iter(())

    def close(self) -> None:
        with suppress(Exception):  # The cluster may be what went wrong.
            self._client.cancel(list(self._running))
            self._client.run(_release, self._campaign, on_error="ignore")
        self._client.close()

    def _next_done(self) -> Any:
        deserted = 0
        while deserted < _NO_WORKER_SECONDS:
            with suppress(TimeoutError):
                return next(iter(self._wait(list(self._running), 1, "FIRST_COMPLETED").done))
            self._threads = self._count_threads()
            deserted = 0 if self._threads else deserted + 1
        raise TwinrunError(f"the Dask cluster has had no worker for {_NO_WORKER_SECONDS} s")

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())


# What follows runs on the workers. Each job goes to a child process, since a thread can be neither timed
# nor killed. A child stays warm between jobs, and is let go soon after its campaign falls silent.

_lock = threading.Lock()
_warm: dict[Pool[Job, BatchResult], tuple[str, threading.Timer]] = {}


def _perform(campaign: str, targets: Sequence[Target], job: Job) -> BatchResult | TwinrunError:
    with _lock:
        pool = next(
            (pool for pool, (owner, _) in _warm.items() if owner == campaign),
            Pool(partial(worker, targets), 1),
        )
        if pool in _warm:
            _warm.pop(pool)[1].cancel()
        pool.submit(job)
    while pool.is_busy():
        result = pool.wait()[1]
    timer = threading.Timer(_IDLE_SECONDS, _release, [campaign])
    timer.daemon = True
    with _lock:
        _warm[pool] = campaign, timer
    timer.start()
    return result


def _release(campaign: str) -> None:
    with _lock:
        for pool in [pool for pool, (owner, _) in _warm.items() if owner == campaign]:
            _warm.pop(pool)[1].cancel()
            pool.close()
