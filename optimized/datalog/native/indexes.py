"""A hash index from some columns of a relation to the others, with each key's rows side by side.

A slot is the number of the key's rows, their place in the pool, and the key. When a key's rows fill their
place, they move to one of twice the size at the pool's end. So a join reads memory in order, and the pool
holds less than four times what it must. A lone payload of one cell stands in the slot, instead of a place.
"""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from twinrun.optimized.datalog.native.hashing import Slots, TableHeader, are_equal
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import Block, Heap, words

_COUNT, _PLACE, _KEY = range(3)


class IndexHeader(TableHeader):
    """`taken` counts the rows of the relation that it has, and `used` and `pool_room` rows of the pool."""

    _fields_ = words("taken", "keys", "room", "pool", "used", "pool_room", "needed")


@dataclass(frozen=True, slots=True)
class Shape:
    width: int
    key: tuple[int, ...]
    payload: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Sieve:
    """Lets through the rows whose `columns` are a key of another index, which is finished."""

    partner: "Index"
    columns: tuple[int, ...]


class Index:
    def __init__(self, shape: Shape, heap: Heap, sieve: Sieve | None = None) -> None:
        self.shape = shape
        self.slot_width = _KEY + len(shape.key)
        self._sieve = sieve
        self.header = IndexHeader(owner=id(self))
        self._heap = heap
        self._slots, self._pool = Block(heap, 0), Block(heap, 0)
        self._resize(0, heap.sizes.fewest_slots)

    def __call__(self) -> None:
        """Makes room for one more key, or for the rows that are needed in the pool."""
        header = self.header
        if header.keys >= header.room:
            self._resize(header.mask + 1, 2 * (header.mask + 1))
        if header.needed > header.pool_room:
            room, row = max(2 * header.needed, self._heap.sizes.fewest_slots), 4 * len(self.shape.payload)
            self._pool.grow(row * room)
            header.pool, header.pool_room = self._pool.address, room

    def clear(self) -> None:
        self.header.taken = self.header.keys = self.header.used = 0
        self._resize(0, self.header.mask + 1)

    def _resize(self, old_count: int, count: int) -> None:
        old, self._slots = self._slots, Block(self._heap, 4 * (_KEY + len(self.shape.key)) * count)
        self.header.use(self._slots.address, count)
        self.header.room = count * 3 // 4
        if old_count:
            _rehashing(len(self.shape.key)).run(ctypes.addressof(self.header), old.address, old_count)

    def emit_lookup(self, f: Function, key: Sequence[str]) -> tuple[str, str]:
        """The address of the key's payloads, and their number."""
        header = self.header.pointer
        slot = _slot_of(f, Slots.of(f, header, _KEY + len(key)), key)
        count = _count(f, slot)
        return _payloads(f, header, slot, count, len(self.shape.payload)), count

    def emit_addition(self, f: Function, rows: str, count: str) -> None:
        add, header = _addition(self.shape).pointer, self.header.pointer
        if self._sieve is None:
            f.call(add, f"ptr {header}, ptr {rows}, i64 {count}")
            return
        with f.each(count) as (index, following):
            row = f.row(rows, self.shape.width, index)
            _, partners = self._sieve.partner.emit_lookup(f, f.read(row, self._sieve.columns))
            f.require(f.let(f"icmp ne i64 {partners}, 0"), following)
            f.call(add, f"ptr {header}, ptr {row}, i64 1")


def _slot_of(f: Function, slots: Slots, key: Sequence[str]) -> str:
    """The slot that has the key, or else the empty one where it belongs."""

    def settles(slot: str) -> str:
        count, *held = f.read(slot, (_COUNT, *range(_KEY, slots.width)))
        return f.let(f"or i1 {are_equal(f, held, key)}, {f.let(f'icmp eq i32 {count}, 0')}")

    return slots.probe(key, settles)


def _count(f: Function, slot: str) -> str:
    return f.let(f"zext i32 {f.read(slot, [_COUNT])[0]} to i64")


def _payloads(f: Function, header: str, slot: str, count: str, width: int) -> str:
    place = f.let(f"zext i32 {f.read(slot, [_PLACE])[0]} to i64")
    pooled = f.row(IndexHeader.get(f, header, "pool", "ptr"), width, place)
    if width != 1:
        return pooled
    return f.let(f"select i1 {f.let(f'icmp ule i64 {count}, 1')}, ptr {f.cell(slot, _PLACE)}, ptr {pooled}")


@cache
def _addition(shape: Shape) -> Kernel:
    f = Function("add", "ptr %index, ptr %rows, i64 %count")
    with f.each("%count") as (index, _):
        f.jump(again := f.label())
        f.begin(make_room := f.label())
        IndexHeader.call_owner(f, "%index")
        f.enter(again)
        slots = Slots.of(f, "%index", _KEY + len(shape.key))
        slots.fetch_ahead("%rows", shape.width, shape.key, index, "%count")
        row = f.row("%rows", shape.width, index)
        key = f.read(row, shape.key)
        slot = _slot_of(f, slots, key)
        count = _count(f, slot)
        is_new = f.let(f"icmp eq i64 {count}, 0")
        with f.when(is_new):
            keys, room = IndexHeader.get(f, "%index", "keys"), IndexHeader.get(f, "%index", "room")
            f.require(f.let(f"icmp slt i64 {keys}, {room}"), make_room)
        if shape.payload:
            place = _next_place(f, slot, count, len(shape.payload), make_room)
            f.write(place, f.read(row, shape.payload))
        with f.when(is_new):
            f.increase(IndexHeader.at(f, "%index", "keys"))
            f.write(slot, key, first=_KEY)
        f.write(slot, [f.let(f"trunc i64 {f.let(f'add i64 {count}, 1')} to i32")], first=_COUNT)
    return Kernel(f, 3)


def _next_place(f: Function, slot: str, count: str, width: int, make_room: str) -> str:
    """The address for one more payload of a key. Its place is full when its count is 0 or a power of two."""
    lower_bits = f.let(f"and i64 {count}, {f.let(f'sub i64 {count}, 1')}")
    is_new, is_full = f.let(f"icmp eq i64 {count}, 0"), f.let(f"icmp eq i64 {lower_bits}, 0")
    with f.when(f.let(f"xor i1 {is_full}, {is_new}") if width == 1 else is_full):
        size = f.let(f"select i1 {is_new}, i64 1, i64 {f.let(f'shl i64 {count}, 1')}")
        used = IndexHeader.get(f, "%index", "used")
        needed = f.let(f"add i64 {used}, {size}")
        f.store("i64", needed, IndexHeader.at(f, "%index", "needed"))
        f.require(f.let(f"icmp sle i64 {needed}, {IndexHeader.get(f, '%index', 'pool_room')}"), make_room)
        f.store("i64", needed, IndexHeader.at(f, "%index", "used"))
        target = f.row(IndexHeader.get(f, "%index", "pool", "ptr"), width, used)
        f.copy(target, _payloads(f, "%index", slot, count, width), f.let(f"mul i64 {count}, {4 * width}"))
        f.write(slot, [f.let(f"trunc i64 {used} to i32")], first=_PLACE)
    return f.row(_payloads(f, "%index", slot, f.let(f"add i64 {count}, 1"), width), width, count)


@cache
def _rehashing(key_width: int) -> Kernel:
    f = Function("rehash", "ptr %index, ptr %old, i64 %count")
    slots = Slots.of(f, "%index", _KEY + key_width)
    with f.each("%count") as (index, following):
        cells = f.read(f.row("%old", slots.width, index), range(slots.width))
        f.require(f.let(f"icmp ne i32 {cells[_COUNT]}, 0"), following)
        f.write(_slot_of(f, slots, cells[_KEY:]), cells)
    return Kernel(f, 3)
