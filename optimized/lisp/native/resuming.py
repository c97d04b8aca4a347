"""Finishes in the interpreter the calls that machine code saved as it fell back.

The frames are rebuilt and each call goes on from its own point, so no effect is repeated or lost.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from twinrun.optimized.lisp.code import OWNER, PARENT, Closure, Frame
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.native.continuations import after_call
from twinrun.optimized.lisp.native.linking import ENTRY
from twinrun.optimized.lisp.native.points import Point, Value
from twinrun.optimized.lisp.native.runtime import CHUNK
from twinrun.optimized.lisp.running import Marker
from twinrun.optimized.lisp.words import NIL, UNBOUND, Word

SavedCall = tuple[Point, Iterator[Word]]


def saved_calls(points: Sequence[Point], words: list[Word]) -> list[SavedCall]:
    """Outermost first."""
    calls = []
    sizes: dict[float, int] = {}
    start = 0
    while start < len(words):
        point = points[int(number := words[start])]
        if number not in sizes:
            sizes[number] = (len(point.unknown()) // CHUNK + 1) * CHUNK
        calls.append((point, iter(words[start + 1 : start + sizes[number]])))
        start += sizes[number]
    return calls[::-1]


def resume(machine: Machine, calls: list[SavedCall], entry: Frame, closures: Sequence[Closure]) -> Any:
    def restored(value: Value, words: Iterator[Word]) -> Word:
        if value.callee is not None:
            return closures[value.callee].word
        return next(words) if value.word is None else value.word

    running: list[Any] = []
    steps = []
    roots: list[Any] = []
    for point, words in calls:
        frames = [entry if point.scope == ENTRY else closures[point.scope].frame]
        for variables in point.frames:
            frames.append(frame := {PARENT: frames[-1]})
            for name, value in variables.items():
                if (word := restored(value, words)) != UNBOUND:
                    frame[name] = word
        if point.scope != ENTRY:
            frames[1][OWNER] = closures[point.scope].word
        for finish, held, level, enclosing in point.steps:
            steps.append((finish, len(running) + enclosing))
            roots += (frames[level], [restored(value, words) for value in held])
            machine.depth += finish is after_call
        running += point.running
    # The interpreter has entered the outermost call itself, and will leave it.
    first = int(calls[0][0].scope != ENTRY)
    machine.depth -= first
    if first:
        running[0] = Marker()
    machine.check_limits()
    machine.stack.append(roots)
    result = NIL
    for finish, enclosing in reversed(steps[first:]):
        del running[enclosing:]
        result = finish(machine, roots[-2], roots[-1], result)
        del roots[-2:]
    machine.stack.pop()
    return result
