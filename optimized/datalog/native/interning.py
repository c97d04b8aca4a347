"""Strings of bytes, numbered from 0 as they come, so that equal numbers mean equal strings.

An entry is the address and size of a string, which stays in the text of its fact file, or in the arena
where it was put together. A slot is the top half of the hash, then the number plus 1.
"""

import ctypes
from array import array
from collections.abc import Sequence
from functools import cache

from twinrun.optimized.datalog.native.hashing import GOLDEN_RATIO, TableHeader
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import Block, Heap, words

Piece = tuple[str, str]
"""The address and the size of some bytes."""

_BATCH = 64
_LARGEST_ARENA = 1 << 24
_LOW, _HIGH = (1 << 32) - 1, -(1 << 32)


class _Header(TableHeader):
    """The arena is free from `tail` to `end`. The owner makes room for `needed` bytes and a batch."""

    _fields_ = words("entries", "count", "room", "tail", "end", "needed")


class Interner:
    def __init__(self, heap: Heap) -> None:
        self.header = _Header(owner=id(self))
        self._heap = heap
        self._batch = min(_BATCH, heap.sizes.batch)
        self._entries, self._slots = Block(heap, 0), Block(heap, 0)
        self._arena_size = heap.sizes.fewest_slots
        self._kept: list[object] = []

    def __call__(self) -> None:
        header = self.header
        if header.count + self._batch > header.room:
            old, old_count = self._slots, header.mask + 1 if header.slots else 0
            count = max(2 * old_count, 2 * self._heap.sizes.fewest_slots)
            self._slots = Block(self._heap, 8 * count)
            header.use(self._slots.address, count)
            self._entries.grow(16 * (count * 5 // 8))
            header.entries, header.room = self._entries.address, count * 5 // 8
            if old_count:
                _rehashing().run(ctypes.addressof(header), old.address, old_count)
        if header.tail + header.needed >= header.end:
            self._arena_size = min(4 * self._arena_size, _LARGEST_ARENA)
            self._kept.append(arena := Block(self._heap, size := self._arena_size + header.needed))
            header.tail, header.end = arena.address, arena.address + size

    def numbers(self, owner: object, address: int, spans: "array[int]") -> "array[int]":
        """For the strings that lie, by start and size, in the owner's memory."""
        self._kept.append(owner)
        found = array("i", [0]) * (len(spans) // 2)
        places = spans.buffer_info()[0], found.buffer_info()[0]
        _numbering().run(ctypes.addressof(self.header), address, *places, len(found), self._batch)
        return found

    def numbers_of(self, strings: Sequence[bytes]) -> "array[int]":
        spans, start = array("I"), 0
        for string in strings:
            spans.extend((start, len(string)))
            start += len(string)
        joined = array("B", b"".join([*strings, b"\0"]))
        return self.numbers(joined, joined.buffer_info()[0], spans)

    def string(self, number: int) -> bytes:
        return ctypes.string_at(*(ctypes.c_int64 * 2).from_address(self.header.entries + 16 * number))

    def longest(self) -> int:
        with memoryview(self._entries.bytes) as entries:
            return max(entries[: 16 * self.header.count].cast("q")[1::2]) if self.header.count else 0

    def emit_piece(self, f: Function, cell: str) -> Piece:
        return piece_at(f, _Header.get(f, self.header.pointer, "entries", "ptr"), f.unsigned(cell))

    def emit_number(self, f: Function, pieces: Sequence[Piece]) -> str:
        """The cell for the pieces joined together."""
        listed = f.slot(f"[{2 * len(pieces)} x i64]")
        for place, (address, size) in enumerate(pieces):
            f.store("ptr", address, f.row(listed, 2, 2 * place))
            f.store("i64", size, f.row(listed, 2, 2 * place + 1))
        arguments = f"ptr {self.header.pointer}, ptr {listed}, i64 {len(pieces)}"
        return f.let(f"trunc i64 {f.let(f'sub i64 {f.call(_joining().pointer, arguments)}, 1')} to i32")


def piece_at(f: Function, entries: str, index: str) -> Piece:
    entry = f.row(entries, 4, index)
    return f.load("ptr", entry), f.load("i64", f.cell(entry, 2))


def _hash(f: Function, piece: Piece) -> str:
    """Its low half is 0. A string of eight bytes or more ends in a word that may overlap the one before."""
    address, size = piece
    state, last = f.slot("i64", f.let(f"mul i64 {size}, {GOLDEN_RATIO}")), f.slot("i64", 0)

    def mix(word: str) -> None:
        mixed = f.let(f"xor i64 {f.load('i64', state)}, {word}")
        product = f.let(f"mul i64 {mixed}, {GOLDEN_RATIO}")
        f.store("i64", f.let(f"xor i64 {product}, {f.let(f'lshr i64 {product}, 32')}"), state)

    with f.when(f.let(f"icmp sge i64 {size}, 8"), then=(done := f.label())):
        with f.each(f.let(f"lshr i64 {f.let(f'sub i64 {size}, 1')}, 3")) as (index, _):
            mix(f.let(f"load i64, ptr {f.row(address, 2, index)}, align 1"))
        f.store("i64", f.let(f"load i64, ptr {f.byte(address, f.let(f'sub i64 {size}, 8'))}, align 1"), last)
    with f.each(size) as (index, _):
        byte = f.let(f"zext i8 {f.load('i8', f.byte(address, index))} to i64")
        earlier = f.let(f"shl i64 {f.load('i64', last)}, 8")
        f.store("i64", f.let(f"or i64 {earlier}, {byte}"), last)
    f.enter(done)
    mix(f.load("i64", last))
    spread = f.let(f"mul i64 {f.load('i64', state)}, {GOLDEN_RATIO}")
    return f.let(f"and i64 {spread}, {_HIGH}")


def _home(f: Function, hashed: str) -> str:
    return f.let(f"lshr i64 {hashed}, {_Header.get(f, '%table', 'shift')}")


def _slot(f: Function, position: str) -> str:
    return f.row(_Header.get(f, "%table", "slots", "ptr"), 2, position)


def _probe(f: Function, hashed: str) -> tuple[str, str, str]:
    """Opens a loop over slots, and gives a slot, what it holds, and the label that goes on to the next."""
    position, following, again = f.slot("i64", _home(f, hashed)), f.label(), f.label()
    f.jump(again)
    f.begin(following)
    f.store("i64", f.let(f"and i64 {f.increase(position)}, {_Header.get(f, '%table', 'mask')}"), position)
    f.enter(again)
    slot = _slot(f, f.load("i64", position))
    return slot, f.load("i64", slot), following


def _find(f: Function, piece: Piece, hashed: str) -> str:
    """The number of the string, which is the next one if it is new. There must be room."""
    (address, size), number, done = piece, f.slot("i64"), f.label()
    entries = _Header.get(f, "%table", "entries", "ptr")
    slot, held, following = _probe(f, hashed)
    with f.when(f.let(f"icmp eq i64 {held}, 0"), then=done):
        f.store("i64", count := _Header.get(f, "%table", "count"), number)
        f.store("ptr", address, entry := f.row(entries, 4, count))
        f.store("i64", size, f.cell(entry, 2))
        f.store("i64", f.let(f"or i64 {hashed}, {f.increase(_Header.at(f, '%table', 'count'))}"), slot)
    f.require(f.let(f"icmp eq i64 {f.let(f'and i64 {held}, {_HIGH}')}, {hashed}"), following)
    f.store("i64", known := _number_in(f, held), number)
    other, other_size = piece_at(f, entries, known)
    f.require(f.let(f"icmp eq i64 {size}, {other_size}"), following)
    order = f.let(f"call i32 @memcmp(ptr {address}, ptr {other}, i64 {size})")
    f.require(f.let(f"icmp eq i32 {order}, 0"), following)
    f.enter(done)
    return f.load("i64", number)


def _number_in(f: Function, held: str) -> str:
    return f.let(f"sub i64 {f.let(f'and i64 {held}, {_LOW}')}, 1")


def _make_room(f: Function, entries: str, size: str) -> None:
    count = f.let(f"add i64 {_Header.get(f, '%table', 'count')}, {entries}")
    end = f.let(f"add i64 {_Header.get(f, '%table', 'tail')}, {size}")
    is_full = f.let(f"icmp sgt i64 {count}, {_Header.get(f, '%table', 'room')}")
    is_spent = f.let(f"icmp sge i64 {end}, {_Header.get(f, '%table', 'end')}")
    with f.when(f.let(f"or i1 {is_full}, {is_spent}")):
        f.store("i64", size, _Header.at(f, "%table", "needed"))
        _Header.call_owner(f, "%table")


@cache
def _numbering() -> Kernel:
    """A known string misses the cache three times, so slots, entries and bytes are fetched ahead."""
    f = Function("number", "ptr %table, ptr %text, ptr %spans, ptr %found, i64 %count, i64 %batch")
    first, hashes = f.slot("i64", 0), f.slot(f"[{_BATCH} x i64]")
    f.enter(again := f.label())
    start = f.load("i64", first)
    left = f.let(f"sub i64 %count, {start}")

    def span(index: str) -> Piece:
        offset, size = f.read(f.row(f.row("%spans", 2, start), 2, index), (0, 1))
        return f.byte("%text", f.unsigned(offset)), f.unsigned(size)

    with f.when(f.let(f"icmp sgt i64 {left}, 0"), then=again):
        count = f.let(f"call i64 @llvm.smin.i64(i64 {left}, i64 %batch)")
        _make_room(f, count, "0")
        entries = _Header.get(f, "%table", "entries", "ptr")
        with f.each(count) as (index, _):
            f.store("i64", hashed := _hash(f, span(index)), f.row(hashes, 2, index))
            f.prefetch(_slot(f, _home(f, hashed)))
        for has_entry in (False, True):
            with f.each(count) as (index, following):
                held = f.load("i64", _slot(f, _home(f, hashed := f.load("i64", f.row(hashes, 2, index)))))
                f.require(f.let(f"icmp eq i64 {f.let(f'and i64 {held}, {_HIGH}')}, {hashed}"), following)
                f.require(f.let(f"icmp ne i64 {held}, 0"), following)
                entry = f.row(entries, 4, _number_in(f, held))
                f.prefetch(f.load("ptr", entry) if has_entry else entry)
                if has_entry:
                    f.prefetch(f.byte(f.load("ptr", entry), f.load("i64", f.cell(entry, 2))))
        with f.each(count) as (index, _):
            number = _find(f, span(index), f.load("i64", f.row(hashes, 2, index)))
            f.store("i32", f.let(f"trunc i64 {number} to i32"), f.row(f.row("%found", 1, start), 1, index))
        f.increase(first, count)
    return Kernel(f, 6)


@cache
def _joining() -> Kernel:
    """Joins pieces at the arena's tail, which moves on only if the string is new. Gives its number plus 1."""
    f = Function("join", "ptr %table, ptr %pieces, i64 %count")
    total, filled = f.slot("i64", 0), f.slot("i64", 0)
    with f.each("%count") as (index, _):
        f.increase(total, piece_at(f, "%pieces", index)[1])
    _make_room(f, "1", size := f.load("i64", total))
    tail, count = _Header.get(f, "%table", "tail", "ptr"), _Header.get(f, "%table", "count")
    with f.each("%count") as (index, _):
        address, part = piece_at(f, "%pieces", index)
        f.copy(f.byte(tail, f.load("i64", filled)), address, part)
        f.increase(filled, part)
    number = _find(f, (tail, size), _hash(f, (tail, size)))
    with f.when(f.let(f"icmp eq i64 {number}, {count}")):
        f.increase(_Header.at(f, "%table", "tail"), size)
    f.give(f.let(f"add i64 {number}, 1"))
    return Kernel(f, 3)


@cache
def _rehashing() -> Kernel:
    f = Function("rehash", "ptr %table, ptr %old, i64 %count")
    with f.each("%count") as (index, following):
        moved = f.load("i64", f.row("%old", 2, index))
        f.require(f.let(f"icmp ne i64 {moved}, 0"), following)
        slot, held, taken = _probe(f, moved)
        f.require(f.let(f"icmp eq i64 {held}, 0"), taken)
        f.store("i64", moved, slot)
    return Kernel(f, 3)
