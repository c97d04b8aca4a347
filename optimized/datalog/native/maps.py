"""A hash table from keys to a few cells that machine code changes in place. Those of a missing key read 0."""

import ctypes
from collections.abc import Sequence
from functools import cache

from twinrun.optimized.datalog.native.hashing import Slots, TableHeader, are_equal
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import Block, Heap, words


class MapHeader(TableHeader):
    _fields_ = words("keys", "room", "is_complete", "repeats")


class Map:
    """A slot is a cell that is 1 if it is taken, the key, and the state."""

    def __init__(self, keys: int, states: int, heap: Heap) -> None:
        self.layout = Layout(keys, states)
        self.header = MapHeader(owner=id(self))
        self._heap = heap
        self._slots = Block(heap, 0)
        self()

    def __call__(self) -> None:
        """Makes room for another key."""
        header, old = self.header, self._slots
        old_count = header.mask + 1 if header.slots else 0
        count = max(2 * old_count, self._heap.sizes.fewest_slots)
        self._slots = Block(self._heap, 4 * self.layout.width * count)
        header.use(self._slots.address, count)
        header.room = count * 3 // 4
        if old_count:
            _rehashing(self.layout.keys, self.layout.states).run(
                ctypes.addressof(header), old.address, old_count
            )


class Layout:
    def __init__(self, keys: int, states: int) -> None:
        self.keys, self.states, self.width = keys, states, 1 + keys + states

    def emit_find(self, f: Function, header: str, key: Sequence[str]) -> tuple[str, str]:
        """The address of the state, and whether the key is missing."""
        slot = self.emit_slot(f, header, key)
        return f.cell(slot, 1 + self.keys), f.let(f"icmp eq i32 {f.load('i32', slot)}, 0")

    def emit_claim(self, f: Function, header: str, key: Sequence[str]) -> tuple[str, str]:
        """The same, but a missing key is added, which may move all the others."""
        f.enter(again := f.label())
        slot = self.emit_slot(f, header, key)
        is_new = f.let(f"icmp eq i32 {f.load('i32', slot)}, 0")
        with f.when(is_new):
            keys, room = MapHeader.get(f, header, "keys"), MapHeader.get(f, header, "room")
            with f.when(f.let(f"icmp sge i64 {keys}, {room}"), then=again):
                MapHeader.call_owner(f, header)
            f.increase(MapHeader.at(f, header, "keys"))
            f.write(slot, ["1", *key])
        return f.cell(slot, 1 + self.keys), is_new

    def emit_slot(self, f: Function, header: str, key: Sequence[str]) -> str:
        def settles(slot: str) -> str:
            is_taken, *held = f.read(slot, range(1 + self.keys))
            return f.let(f"or i1 {are_equal(f, held, key)}, {f.let(f'icmp eq i32 {is_taken}, 0')}")

        return Slots.of(f, header, self.width).probe(key, settles)


@cache
def _rehashing(keys: int, states: int) -> Kernel:
    f, layout = Function("rehash", "ptr %map, ptr %old, i64 %count"), Layout(keys, states)
    with f.each("%count") as (index, following):
        cells = f.read(f.row("%old", layout.width, index), range(layout.width))
        f.require(f.let(f"icmp ne i32 {cells[0]}, 0"), following)
        f.write(layout.emit_slot(f, "%map", cells[1 : 1 + keys]), cells)
    return Kernel(f, 3)
