"""A mark-and-sweep collector. Cells never move, so a word stays valid for as long as it can be reached.

It runs only in the interpreter, where every live value is in a frame or on the machine's stack. Machine code
that finds the heap full falls back first.
"""

from array import array
from typing import Any

from twinrun.optimized.lisp import GC
from twinrun.optimized.lisp.heap import MAX_CELLS, out_of_memory
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.words import MACRO, NIL, STEP, Word, cell_index

_SMALLEST_HEAP = 1 << 19
_CELLS_PER_ROOT = 256
"""Python takes about as long over one root as machine code takes to fill this many cells."""
_MOST_FOR_ROOTS = 1 << 22
_FEWEST_OBJECTS = 20_000


class Collector:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._heap = machine.heap
        self._always = machine.context.tier == GC
        self._enabled = machine.context.enabled("collection")
        self._used = 0
        """How many cells have ever been handed out. Those above are still zero."""
        self._heap.make_room = self._make_room
        self._set_limits(_SMALLEST_HEAP)

    def _make_room(self, car: Word, cdr: Word) -> None:
        heap = self._heap
        self._used = max(self._used, heap.free // STEP, 1)
        if self._enabled:
            live, roots = self._collect([car, cdr])
            self._set_limits(max(_SMALLEST_HEAP, 2 * live + min(roots * _CELLS_PER_ROOT, _MOST_FOR_ROOTS)))
        else:
            self._set_limits(2 * self._used + _SMALLEST_HEAP)
        if heap.free >= MAX_CELLS * STEP:
            raise out_of_memory()

    def _set_limits(self, cells: int) -> None:
        machine, heap = self._machine, self._heap
        if self._always and self._enabled:
            heap.limit = heap.free + STEP
        else:
            heap.limit = min(max(cells, self._used), MAX_CELLS) * STEP
        machine.objects_allowed = max(_FEWEST_OBJECTS, len(machine.closures), len(machine.code.nodes))

    def _collect(self, extra: list[Word]) -> tuple[int, int]:
        """Gives the number of cells that live on, and of roots."""
        from twinrun.optimized.lisp.marking import marker

        machine, heap = self._machine, self._heap
        kept = (machine.expansions.values(), machine.required.values())
        roots = self._mark([extra, machine.globals, machine.stack, *map(list, kept)])
        self._forget_unmarked()
        first_free = array("q", [0])
        live = marker().sweep(heap.address, self._used, first_free.buffer_info()[0])
        heap.free = first_free[0] * STEP
        machine.context.fire("collection")
        return live, roots

    def _mark(self, holders: list[Any]) -> int:
        """Python walks frames and lists, machine code walks cells, and closures lead back to frames."""
        from twinrun.optimized.lisp.marking import FOUND, marker

        heap, closures = self._heap, self._machine.closures
        seen: set[int] = set()
        roots = 0
        while holders:
            words = array("Q", [NIL])
            while holders:
                if id(holder := holders.pop()) not in seen:
                    seen.add(id(holder))
                    roots += len(holder)
                    for item in holder.values() if type(holder) is dict else holder:
                        if type(item) is int:
                            if item >= MACRO:
                                words.append(item)
                        elif type(item) is not float:
                            holders.append(item)
            found = marker().mark(heap.address, *words.buffer_info())
            holders = [closures[word].frame for word in heap.bits[FOUND - found : FOUND].tolist()]
        return roots

    def _forget_unmarked(self) -> None:
        """Tables keyed by word must not outlive it, or they would describe the cell's next tenant."""
        machine, marks = self._machine, self._heap.marks
        tables: tuple[dict[int, Any], ...] = (machine.closures, self._heap.positions)
        for table in tables:
            for word in [word for word in table if not marks[cell_index(word)]]:
                del table[word]
        for word in [word for word in machine.code.nodes if not marks[cell_index(word)]]:
            machine.code.forget(word)
        for use in [use for use in machine.expansions if not marks[cell_index(use[0])]]:
            del machine.expansions[use]
