"""A mark-and-sweep collector. Cells never move, so a word stays valid for as long as it can be reached.

The interpreter keeps every live value in a frame or on the machine's stack. Machine code keeps them on the C
stack, where whatever looks like a cell is taken for one. Sweeping is left to allocation, which goes through
the runs of unmarked cells.
"""

import ctypes
from array import array
from typing import Any

from twinrun.optimized.lisp import GC, HOT
from twinrun.optimized.lisp.captures import HeapFrame
from twinrun.optimized.lisp.heap import END, MARKS, MAX_CELLS, NOTHING
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.words import CLOSURE, MACRO, STEP, Word, cell_index

_SMALLEST_HEAP = 1 << 19
_CELLS_PER_ROOT = 512
"""Python takes about a tenth as long over one root as machine code takes to fill this many cells."""
_MOST_FOR_ROOTS = 1 << 22
_FEWEST_OBJECTS = 20_000
_TINY_HEAP = 16


class Collector:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._heap = machine.heap
        self._enabled = machine.context.enabled("collection")
        self._spare = {GC: 0, HOT: _TINY_HEAP}.get(machine.context.tier) if self._enabled else None
        """In the tiers that stress the collector, how far allocation gets before the next collection."""
        self._heap.make_room = self._make_room
        self._heap.end = _SMALLEST_HEAP if self._spare is None else 0
        machine.objects_allowed = _FEWEST_OBJECTS

    def _make_room(self, cells: int, *held: Word) -> None:
        machine, heap = self._machine, self._heap
        if not heap.is_overdrawn and heap.next_run(cells):
            return
        heap.used = max(heap.used, heap.free // STEP)
        wanted = self._collect(list(held)) if self._enabled else heap.used + _SMALLEST_HEAP
        heap.end = min(heap.used + max(wanted, 0), MAX_CELLS) if self._spare is None else 0
        heap.extend(cells)
        if self._spare:
            heap.end = min(heap.limit // STEP + self._spare, MAX_CELLS)
        heap.is_overdrawn = False
        machine.objects_allowed = max(_FEWEST_OBJECTS, len(machine.closures), len(machine.code.nodes))

    def _collect(self, held: list[Word]) -> int:
        """Gives the number of cells by which the heap should grow."""
        from twinrun.optimized.lisp.marking import marker

        machine, heap = self._machine, self._heap
        ctypes.memset(heap.address + MARKS, 0, heap.used)
        kept = [[kept.word, kept.ingredients] for kept in machine.expansions.values()]
        code = [kind.template.source for kind in machine.captures.kinds]
        stacks = [held, machine.globals, machine.stack, machine.jit.pinned]
        roots = self._mark([*stacks, list(machine.required.values()), kept, code])
        roots += self._forget_unmarked()
        if self._spare is not None:
            marker().spoil(heap.address, heap.used)
        roomy = array("q", [0])
        live = marker().tally(heap.address, heap.used, roomy.buffer_info()[0])
        heap.free = heap.limit = 0
        machine.context.fire("collection")
        return max(_SMALLEST_HEAP, 2 * live + min(roots * _CELLS_PER_ROOT, _MOST_FOR_ROOTS)) - roomy[0]

    def _mark(self, holders: list[Any]) -> int:
        """Python walks frames and lists, machine code walks cells, and closures lead back to frames."""
        from twinrun.optimized.lisp.marking import FOUND, marker

        heap, closures = self._heap, self._machine.closures
        seen: set[int] = set()
        low, high = self._machine.jit.stack()
        roots = (high - low) // _CELLS_PER_ROOT
        while holders:
            words = array("Q", [NOTHING, END])
            while holders:
                if type(holder := holders.pop()) is HeapFrame:
                    words.append(holder.word)
                elif isinstance(holder, dict | list | tuple) and id(holder) not in seen:
                    seen.add(id(holder))
                    roots += len(holder)
                    for item in holder.values() if type(holder) is dict else holder:
                        if type(item) is int:
                            if item >= MACRO:
                                words.append(item)
                        elif type(item) is not float:
                            holders.append(item)
            found = marker().mark(heap.address, *words.buffer_info(), low, high, heap.used * STEP)
            low = high
            for offset in heap.bits[FOUND - found : FOUND].tolist():
                # A dead cell may look like a closure still.
                if closure := closures.get(CLOSURE + offset) or closures.get(MACRO + offset):
                    holders += (closure.frame, closure.template.source)
        return roots

    def _forget_unmarked(self) -> int:
        """Tables keyed by word must not outlive it, or they would describe the cell's next tenant."""
        machine, marks = self._machine, self._heap.marks
        tables: tuple[dict[int, Any], ...] = (
            machine.closures,
            machine.awaited,
            self._heap.positions,
            machine.kept_cells,
        )
        for table in tables:
            for word in [word for word in table if not marks[(word & 0xFFFFFFFF) >> 4]]:
                del table[word]
        for word in [word for word in machine.code.nodes if not marks[(word & 0xFFFFFFFF) >> 4]]:
            machine.code.forget(word)
        for use in [use for use in machine.expansions if not marks[cell_index(use[0])]]:
            del machine.expansions[use]
        return sum(map(len, tables)) + len(machine.code.nodes)
