"""A relation in flat memory: its rows in the order of their arrival, and a set that keeps them distinct."""

import ctypes
from array import array
from itertools import chain
from math import prod

from twinrun.languages.context import Context
from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.native import bitmaps, sets
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Block, Heap
from twinrun.optimized.datalog.native.sets import SetHeader

_EIGHTHS_FULL = 5


class PackedRelation:
    """A row is `width` cells of 32 bits. A relation without columns has one, which is 0."""

    def __init__(self, arity: int, heap: Heap, context: Context) -> None:
        self.width = max(arity, 1)
        self.rows = Block(heap, 0)
        self.header = SetHeader(owner=id(self), rows=self.rows.address)
        self._heap = heap
        self._context = context
        self._capacity = heap.sizes.fewest_slots
        self._set: Block | None = None
        self._box = array("q")

    def insert(self, cells: "array[int]") -> None:
        self._insert(cells.buffer_info()[0], len(cells) // self.width)

    def emit_insertion(self, f: Function, rows: str, count: object) -> None:
        f.call(sets.insertion(self.width).pointer, f"ptr {self.header.pointer}, ptr {rows}, i64 {count}")

    def __call__(self) -> None:
        """Makes room for the pending rows: in the list of rows, and in the set or its box."""
        header = self.header
        limits.check_rows(header.count, limits.MAX_NATIVE_ROWS)
        pending = header.pending, header.pending_count
        needed = header.count + header.pending_count
        must_grow = needed > header.room
        if not (must_grow and header.box):
            self.drop_set()
        if must_grow:
            while self._capacity * _EIGHTHS_FULL // 8 < needed:
                self._capacity *= 2
            room = min(self._capacity * _EIGHTHS_FULL // 8, max(needed, limits.MAX_NATIVE_ROWS + 1))
            self.rows.grow(4 * self.width * room)
            header.rows, header.room = self.rows.address, room
        self.build_set(pending)

    def build_set(self, pending: tuple[int, int] = (0, 0)) -> None:
        """Unless there is one: as a bitmap, if one for its rows and the pending ones is small enough."""
        if self._set is not None:
            return
        header, sizes = self.header, self._heap.sizes
        if self._context.enabled("bitmaps"):
            box = bitmaps.box_around(self.width, [(header.rows, header.count), pending])
            bits = prod([span for _, span in box])
            if 0 < bits <= sizes.bits_per_row * header.room + sizes.free_bits:
                self._context.fire("bitmaps")
                self._set = Block(self._heap, (bits + 63) // 64 * 8)
                self._box = array("q", chain.from_iterable(box))
                header.slots, header.box = self._set.address, self._box.buffer_info()[0]
        if self._set is None:
            self._set = Block(self._heap, 4 * self.width * self._capacity)
            header.use(self._set.address, self._capacity)
        # Each row is distinct from those before it, and so is written back to where it is.
        count, header.count = header.count, 0
        self._insert(header.rows, count)

    def drop_set(self) -> None:
        self._set = None
        self.header.slots = self.header.box = self.header.has_zeros = 0

    def _insert(self, address: int, count: int) -> None:
        sets.insertion(self.width).run(ctypes.addressof(self.header), address, count)
