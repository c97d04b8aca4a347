"""The limit on nesting, and the stack room that makes everything below it safe."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from twinrun.languages.source import Position, Rejected

MAX_NESTING = 500
"""Parsers refuse a deeper tree, unless all of their language's code works without recursion."""

_FRAMES = 24 * MAX_NESTING


def too_deep(position: Position) -> Rejected:
    message = f"this is nested more than {MAX_NESTING} levels deep; split it into smaller parts"
    return Rejected("nesting", message, position)


@contextmanager
def headroom(frames: int = _FRAMES) -> Iterator[None]:
    """Raise Python's recursion limit for a while. The harness holds the default around all that it calls.

    Ask for more only for recursion from Python function to Python function, which uses no C stack.
    """
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, frames))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
