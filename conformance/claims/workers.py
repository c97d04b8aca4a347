"""Measures several claims at a time, each in a worker process."""

import os
import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from twinrun.claims.model import Claim
from twinrun.errors import TwinrunError
from twinrun.processes.child import Child, ChildFailure, wait_for_any
from twinrun.processes.messages import framed, incoming, receive, reply
from twinrun.reports.model import ClaimResult

Task = Callable[[Claim], ClaimResult]


def perform_all(
    task: Task, claims: Sequence[Claim], jobs: int
) -> Generator[tuple[int, ClaimResult | TwinrunError], None, None]:
    """The index and the result of each claim, as it comes."""
    waiting = list(reversed(range(len(claims))))
    workers: list[Child] = []
    busy: dict[Child, int] = {}
    try:
        workers += [Child.fork(partial(_serve, task, claims)) for _ in waiting[:jobs]]
        while waiting or busy:
            for worker in workers:
                if waiting and worker not in busy:
                    busy[worker] = waiting.pop()
                    worker.send(framed(busy[worker]))
            wait_for_any(busy, 0.5)
            for worker in list(busy):
                if (result := _collect(worker)) is not None:
                    yield busy.pop(worker), result
    finally:
        for worker in busy:
            # So that it removes its temporary files.
            with suppress(ProcessLookupError):
                os.kill(worker.pid, signal.SIGINT)
        for worker in workers:
            worker.close(1.0)


def _collect(worker: Child) -> ClaimResult | TwinrunError | None:
    try:
        result: ClaimResult | TwinrunError | None = receive(worker) if worker.has_output() else None
    except ChildFailure:
        problem = f"a worker process ended with {worker.ending()}\n{worker.take_stderr()}"
        raise TwinrunError(problem.strip()) from None
    return result


def _serve(task: Task, claims: Sequence[Claim], requests: BinaryIO, replies: BinaryIO) -> None:
    for index in incoming(requests):
        try:
            reply(replies, task(claims[index]))
        except TwinrunError as error:
            reply(replies, type(error)(f"{claims[index].id}: {error}"))
