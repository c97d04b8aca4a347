"""Frames and closures on the heap, where the interpreter and machine code can both reach them.

A frame is a list: the enclosing frame, then a value for each name of its layout. The cells that it is made
with are adjacent, so machine code finds a variable at a fixed distance. The list ends in `END`, which reads
as any number of unbound variables, so a name can be added to a layout that other frames share.

A closure is a cell with the row of its kind and its frame. The interpreter's own closures and frames stay
Python objects until machine code needs them. A dictionary is then emptied, and left pointing to its new home.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from twinrun.languages.lisp.syntax import BUILTINS
from twinrun.optimized.lisp.code import MOVED, PARENT, Closure, Frame, Template
from twinrun.optimized.lisp.heap import END, Heap
from twinrun.optimized.lisp.words import NIL, STEP, UNBOUND, Word, cell_index

FIRST_ROW = 1 + len(BUILTINS)
"""In the table of entries. Row 0 is for the interpreter's closures, and the builtins come next."""
MAX_ROWS = 1 << 14


@dataclass(slots=True, eq=False)
class Layout:
    """What machine code knows about a frame. The global frame has none."""

    parent: Layout | None
    places: dict[int, int]
    """For each name, its cell in the list."""
    sure: int
    """Up to this cell, every frame has the variable."""
    adjacent: int
    """The last cell that frames are made with."""
    missed: set[int] = field(default_factory=set)
    """Names that compiled code relies on not being here."""


@dataclass(slots=True, eq=False)
class Kind:
    """The closures that share their machine code."""

    template: Template
    layout: Layout | None
    row: int


class HeapFrame:
    """Stands in for a dictionary, as far as the interpreter uses one."""

    __slots__ = ("_captures", "layout", "word")

    def __init__(self, captures: Captures, word: int, layout: Layout) -> None:
        self._captures, self.word, self.layout = captures, word, layout

    def __contains__(self, name: int) -> bool:
        if (place := self.layout.places.get(name)) is None:
            return name == PARENT
        return place <= self.layout.sure or self[name] != UNBOUND

    def __getitem__(self, name: int) -> Any:
        heap = self._captures.heap
        if name == PARENT:
            return self._captures.frame(heap.car(self.word), self.layout.parent)
        return heap.car(self._cell(self.layout.places[name], grow=False))

    def __setitem__(self, name: int, value: Word) -> None:
        layout = self.layout
        if name not in layout.places:
            layout.places[name] = len(layout.places) + 1
            self._captures.is_stale |= name in layout.missed
        self._captures.heap.write(self._cell(layout.places[name], grow=True), 0, value)

    def get(self, key: int, default: Frame) -> Frame:
        """Only ever asked for `MOVED`."""
        return default

    def _cell(self, place: int, grow: bool) -> int:
        heap, adjacent = self._captures.heap, self.layout.adjacent
        cell = self.word + STEP * min(place, adjacent)
        for _ in range(place - adjacent):
            if grow and heap.cdr(cell) == END:
                heap.write(cell, 1, heap.adjacent([UNBOUND], END))
            cell = heap.cdr(cell)
        return cell


class Captures:
    def __init__(self, heap: Heap, variables: Frame) -> None:
        self.heap, self._globals = heap, variables
        self.kinds: list[Kind] = []
        self.is_stale = False
        """Whether a layout has gained a name that compiled code had missed."""
        self._layouts: dict[tuple[Layout | None, tuple[int, ...], int], Layout] = {}

    def layout(self, parent: Layout | None, names: tuple[int, ...], sure: int) -> Layout:
        if (key := (parent, names, sure)) not in self._layouts:
            places = {name: place for place, name in enumerate(names, 1)}
            self._layouts[key] = Layout(parent, places, sure, len(names))
        return self._layouts[key]

    def layout_of(self, frame: Any) -> Layout | None:
        """The one that the frame has, or would get."""
        if frame is self._globals:
            return None
        if type(frame := frame.get(MOVED, frame)) is HeapFrame:
            return frame.layout
        names = tuple([name for name in frame if name > MOVED])
        return self.layout(self.layout_of(frame[PARENT]), names, len(names))

    def move(self, frame: Any) -> int:
        """Gives the word of the frame, once it and all that enclose it are on the heap."""
        if frame is self._globals:
            return NIL
        if type(home := frame.get(MOVED, frame)) is not HeapFrame:
            parent, layout = self.move(frame[PARENT]), self.layout_of(frame)
            values = [frame.pop(name) for name in list(frame) if name > MOVED]
            home = frame[PARENT] = frame[MOVED] = self.frame(
                self.heap.adjacent([parent, *values], END), layout
            )
        word: int = home.word
        return word

    def frame(self, word: int, layout: Layout | None) -> Any:
        return HeapFrame(self, word, layout) if layout else self._globals

    def kind(self, template: Template, layout: Layout | None) -> Kind | None:
        """None once the table is full."""
        if layout not in template.kinds and FIRST_ROW + len(self.kinds) < MAX_ROWS:
            self.kinds.append(Kind(template, layout, FIRST_ROW + len(self.kinds)))
            template.kinds[layout] = self.kinds[-1]
        return template.kinds.get(layout)

    def share(self, closure: Closure) -> Kind | None:
        """Makes a closure or macro fit for machine code."""
        bits, at = self.heap.bits, 2 * cell_index(closure.word)
        if bits[at]:
            return self.kinds[bits[at] - FIRST_ROW]
        if kind := self.kind(closure.template, self.layout_of(closure.frame)):
            bits[at], bits[at + 1] = kind.row, self.move(closure.frame)
        return kind

    def closure(self, word: int) -> Closure:
        """One that machine code has made."""
        bits, at = self.heap.bits, 2 * cell_index(word)
        kind = self.kinds[bits[at] - FIRST_ROW]
        return Closure(word, kind.template, self.frame(bits[at + 1], kind.layout))
