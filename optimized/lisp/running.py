"""Finds out what is being evaluated, for error messages and to protect running code from `setcar`.

Both are rare, so the interpreter keeps no stack for them. A function that evaluates a piece of code holds it
in a local variable called `running`, and this module reads those from Python's own stack.
"""

import sys
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import FrameType
from typing import Any

from twinrun.languages.lisp import errors
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Position
from twinrun.optimized.lisp.code import Form, Template
from twinrun.optimized.lisp.heap import Heap
from twinrun.optimized.lisp.words import is_symbol

_PACKAGE = __name__.rpartition(".")[0]


@dataclass(frozen=True)
class Marker:
    """Something under way that is not made of cells: a form of a file, or the expansion of a macro."""

    position: Position | None = None
    cells = ()


EXPANSION = Marker()


def is_running(cell: int) -> bool:
    return any(cell in code.cells for code in _running(_stack()))


def current_position(heap: Heap) -> Position | None:
    return _first_position(heap, _running(_stack()))


def describe(heap: Heap, stop: Stop, raised: BaseException) -> str:
    """The message of `stop`, with the place and the calls that the exception `raised` came out of."""
    frames = [frame for frame, _ in traceback.walk_tb(raised.__traceback__)]
    under_way = list(_running(reversed(frames)))
    chain, is_macro = [], None
    for code in under_way:
        if code is EXPANSION or type(code) is Template:
            is_macro = type(code) is not Template or code.is_macro
        elif type(code) is Form and is_macro is not None:
            name = heap.texts[code.head.word] if is_symbol(code.head.word) else ""
            chain.append(errors.Call(name, heap.positions.get(code.word), is_macro))
            is_macro = None
    return errors.describe(stop, _first_position(heap, under_way), chain)


def _stack() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe()
    while frame:
        yield frame
        frame = frame.f_back


def _running(frames: Iterable[FrameType]) -> Iterator[Any]:
    """Forms, shapes, templates and markers, innermost first. Resumed machine code holds a list of them."""
    for frame in frames:
        if "running" in frame.f_code.co_varnames and frame.f_globals["__name__"].startswith(_PACKAGE):
            code = frame.f_locals.get("running", [])
            yield from reversed(code) if type(code) is list else [code]


def _first_position(heap: Heap, under_way: Iterable[Any]) -> Position | None:
    for code in under_way:
        if type(code) is Form and code.word in heap.positions:
            return heap.positions[code.word]
        if type(code) is Marker and code.position:
            return code.position
    return None
