"""The heap of two-word cells that the interpreter and machine code share, and the tables of names.

Allocation moves a pointer through a run of cells that the last collection left unmarked, and then looks for
the next run. Untouched memory is therefore free already, and the heap grows by moving its end.
"""

import ctypes
import mmap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from twinrun.languages.lisp.syntax import NOWHERE, Datum, Form, Text
from twinrun.languages.outcome import LimitReached
from twinrun.languages.source import Position, Source
from twinrun.optimized.lisp.words import INITIAL_SYMBOLS, NIL, PAIR, STEP, STRING, SYMBOL, UNBOUND, Word

MAX_CELLS = 1 << 26
"""A gigabyte of address space. Only the pages in use take memory."""

# Offsets of what follows the cells: a byte for each that is code, a byte for its mark, the marker's stack.
CODE_FLAGS = MAX_CELLS * STEP
MARKS = CODE_FLAGS + MAX_CELLS
MARK_STACK = MARKS + MAX_CELLS
_END = MARK_STACK + MAX_CELLS * 8

NOTHING, END = PAIR, PAIR + STEP
"""The first cell holds nil twice, so that the word nil can be read as a pair. The second ends every frame."""

CYCLE = None
"""The tail of a list that has no end."""
_SURELY_FINITE = 64


class Spine(NamedTuple):
    """A list taken apart."""

    cells: list[int]
    items: list[Word]
    tail: Word


class Heap:
    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, _END, access=mmap.ACCESS_COPY)
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        with memoryview(self._memory) as memory:
            self.bits = memory.cast("Q")
            self.numbers = memory.cast("d")
            self.code_flags = memory[CODE_FLAGS:MARKS]
            self.marks = memory[MARKS:MARK_STACK]
        self.bits[0], self.bits[1], self.bits[2], self.bits[3] = NIL, NIL, UNBOUND, END
        self.free = self.limit = 2 * STEP
        """The offsets at which the current run starts and stops."""
        self.end = 0
        """The cell at which a collection is due."""
        self.used = 0
        """No cell is marked from this one on."""
        self.is_overdrawn = False
        """Whether allocation has passed the end, where it could not collect."""
        self.make_room: Callable[..., None] = self.extend
        """Takes a number of adjacent cells, and words that the caller holds."""
        self.symbols = dict(INITIAL_SYMBOLS)
        self._strings: dict[str, int] = {}
        self.texts = {word: name for name, word in self.symbols.items()}
        """The text of each symbol and string. Both are interned, so equal ones are the same word."""
        self.positions: dict[int, Position] = {}

    def close(self) -> None:
        for view in (self.bits, self.numbers, self.code_flags, self.marks):
            view.release()
        self._memory.close()
        del self.make_room

    def cons(self, car: Word, cdr: Word) -> int:
        """A new pair. This may collect, so whatever else the caller holds must be among the roots."""
        if self.free >= self.limit:
            self.make_room(1, car, cdr)
        offset = self.free
        at = offset >> 3
        self.free = offset + STEP
        (self.numbers if type(car) is float else self.bits)[at] = car
        (self.numbers if type(cdr) is float else self.bits)[at + 1] = cdr
        return PAIR + offset

    def adjacent(self, items: Sequence[Word], tail: Word) -> int:
        """A list whose cells follow each other in memory. Nothing is collected."""
        if self.free + STEP * len(items) > self.limit:
            self.extend(len(items))
        first = PAIR + self.free
        for item in items:
            last = self.cons(item, PAIR + self.free + STEP)
        self.write(last, 1, tail)
        return first

    def next_run(self, cells: int) -> bool:
        """Moves on to a run of at least so many cells, if there is one before the end."""
        start = self._room_for(cells)
        if start + cells > self.end:
            return False
        marked = self._memory.find(b"\1", MARKS + start, MARKS + min(self.end, self.used))
        self.free, self.limit = start * STEP, (self.end if marked < 0 else marked - MARKS) * STEP
        return True

    def extend(self, cells: int, *held: Word) -> None:
        """Makes room without collecting."""
        if not self.next_run(cells):
            if (start := self._room_for(cells)) + cells > MAX_CELLS:
                raise out_of_memory()
            self.free, self.limit, self.is_overdrawn = start * STEP, (start + cells) * STEP, True

    def _room_for(self, cells: int) -> int:
        found = self._memory.find(bytes(cells), MARKS + self.free // STEP, MARKS + MAX_CELLS)
        return MAX_CELLS if found < 0 else found - MARKS

    def car(self, pair: int) -> Word:
        at = (pair - PAIR) >> 3
        number = self.numbers[at]
        return number if number == number else self.bits[at]

    def cdr(self, pair: int) -> Word:
        at = (pair - PAIR + 8) >> 3
        number = self.numbers[at]
        return number if number == number else self.bits[at]

    def write(self, pair: int, half: int, word: Word) -> None:
        (self.numbers if type(word) is float else self.bits)[((pair - PAIR) >> 3) + half] = word

    def listed(self, items: Sequence[Word], tail: Word = NIL) -> Word:
        for item in reversed(items):
            tail = self.cons(item, tail)
        return tail

    def spine(self, word: Word) -> Spine:
        cells: list[int] = []
        items: list[Word] = []
        numbers, bits = self.numbers, self.bits
        landmark, next_landmark = NIL, _SURELY_FINITE
        while type(word) is int and word >= PAIR:
            if word == landmark:
                return Spine(cells, items, CYCLE)
            if len(cells) == next_landmark:
                landmark, next_landmark = word, 2 * next_landmark
            cells.append(word)
            at = (word - PAIR) >> 3
            car, cdr = numbers[at], numbers[at + 1]
            items.append(car if car == car else bits[at])
            word = cdr if cdr == cdr else bits[at + 1]
        return Spine(cells, items, word)

    def symbol(self, name: str) -> int:
        return self.symbols.get(name) or self._intern(name, self.symbols, SYMBOL)

    def string(self, text: str) -> int:
        return self._strings.get(text) or self._intern(text, self._strings, STRING)

    def _intern(self, text: str, table: dict[str, int], tag: int) -> int:
        word = table[text] = tag + STEP * len(table)
        self.texts[word] = text
        return word

    def load(self, data: Sequence[Datum], source: Source | None) -> list[Word]:
        """Copies syntax into the heap. Nothing is collected meanwhile."""
        make_room, self.make_room = self.make_room, self.extend
        try:
            return [self._loaded(datum, source) for datum in data]
        finally:
            self.make_room = make_room

    def _loaded(self, datum: Datum, source: Source | None) -> Word:
        if type(datum) is str:
            return self.symbol(datum)
        if type(datum) is Form:
            items = [self._loaded(item, source) for item in datum.items]
            pair = self.listed(items, self._loaded(datum.tail, source))
            if source and datum.offset != NOWHERE:
                self.positions[pair] = source.at(datum.offset)
            return pair
        if type(datum) is Text:
            return self.string(datum.value)
        return NIL if datum is None else datum


def out_of_memory() -> LimitReached:
    return LimitReached("memory", f"out of memory: at most {MAX_CELLS:,} pairs and closures can be alive")
