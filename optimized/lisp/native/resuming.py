"""Finishes in the interpreter the calls that machine code saved as it fell back.

The frames are rebuilt and each call goes on from its own point, so no effect is repeated or lost.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from twinrun.optimized.lisp.code import PARENT, Frame, Template
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native.continuations import after_call
from twinrun.optimized.lisp.native.points import Home, Point, Value
from twinrun.optimized.lisp.native.runtime import CHUNK
from twinrun.optimized.lisp.running import Marker
from twinrun.optimized.lisp.words import NIL, UNBOUND, Word

SavedCall = tuple[Point, Iterator[Word]]


def saved_calls(points: Sequence[Point], words: list[Word]) -> list[SavedCall]:
    """Outermost first."""
    calls = []
    start = 0
    while start < len(words):
        point = points[int(words[start])]
        chunks = range(start + 2, start + point.size, CHUNK + 2)
        calls.append((point, iter([word for chunk in chunks for word in words[chunk : chunk + CHUNK]])))
        start += point.size
    return calls[::-1]


def resume(machine: Machine, calls: list[SavedCall], private: list[Frame] | None) -> Any:
    """`private` has the frames that a loop was passed, and is None if machine code was entered at a call."""
    passed = iter(private or ())

    def restored(value: Value, words: Iterator[Word]) -> Word:
        return next(words) if value.word is None else value.word

    def on_heap(home: Home, words: Iterator[Word]) -> Any:
        return machine.captures.frame(restored(home.frame, words), home.layout)

    running: list[Any] = []
    steps = []
    roots: list[Any] = []
    for point, words in calls:
        frames = [on_heap(point.outer, words) if point.outer else machine.globals]
        for own in point.frames:
            frames.append(
                frame := on_heap(own.home, words) if own.home else next(passed, None) or {PARENT: frames[-1]}
            )
            for name, value in () if own.home else own.variables.items():
                if (word := restored(value, words)) != UNBOUND:
                    frame[name] = word
        for finish, held, level, enclosing in point.steps:
            steps.append((finish, len(running) + enclosing))
            roots += (frames[level], [restored(value, words) for value in held])
            machine.depth += finish is after_call
        running += point.running
    # The interpreter has entered the outermost call itself, and will leave it.
    first = int(private is None)
    machine.depth -= first
    if first:
        running[0] = Marker()
    # A call that cannot be paid for is not under way yet.
    unpaid = [running.pop()] if running and type(running[-1]) is Template else []
    machine.check_limits()
    running += unpaid
    machine.stack.append(roots)
    result = NIL
    for finish, enclosing in reversed(steps[first:]):
        del running[enclosing:]
        result = finish(machine, roots[-2], roots[-1], result)
        del roots[-2:]
    machine.stack.pop()
    return result
