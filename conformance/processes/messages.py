"""Pickled messages between this process and children that run our own code."""

import pickle
import signal
from collections.abc import Iterator
from typing import Any, BinaryIO

from twinrun.processes.child import Child

_HEADER = 8


def framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(_HEADER) + data


def receive(child: Child, deadline: float = float("inf")) -> Any:
    length = int.from_bytes(child.read_exactly(_HEADER, deadline))
    return pickle.loads(child.read_exactly(length, deadline))


def incoming(requests: BinaryIO) -> Iterator[Any]:
    """In the child: each message, until the parent closes the pipe."""
    while header := requests.read(_HEADER):
        yield pickle.loads(requests.read(int.from_bytes(header)))


def reply(replies: BinaryIO, message: object) -> None:
    data = framed(message)
    # Half of a message would garble all that follow.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        replies.write(data)
        replies.flush()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
