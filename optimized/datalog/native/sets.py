"""The machine code that keeps a relation's rows distinct. It is compiled once for each width of row.

A slot of the hash set holds a whole row, so a lookup misses the cache once. An empty slot is all zeros, and
whether that row itself is present is a flag.
"""

from collections.abc import Sequence
from functools import cache

from twinrun.optimized.datalog.native import bitmaps
from twinrun.optimized.datalog.native.hashing import Slots, TableHeader, are_equal, are_zero
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import words


class SetHeader(TableHeader):
    """Rules see the rows below `visible`, and those from `fresh` on are the delta.

    With a `box`, `slots` is a bitmap. `pending` are rows for which the owner must make room.
    """

    _fields_ = words(
        "rows", "count", "room", "fresh", "visible", "has_zeros", "box", "pending", "pending_count"
    )


@cache
def insertion(width: int) -> Kernel:
    """Appends those of some rows that are new."""
    f = Function("insert", "ptr %set, ptr %given, i64 %given_count")
    start, make_room, hashed, done = f.label(), f.label(), f.label(), f.label()
    count = f.slot("i64", SetHeader.get(f, "%set", "count"))
    f.jump(start)

    f.begin(make_room)
    f.store("i64", f.load("i64", count), SetHeader.at(f, "%set", "count"))
    f.store("ptr", "%given", SetHeader.at(f, "%set", "pending"))
    f.store("i64", "%given_count", SetHeader.at(f, "%set", "pending_count"))
    SetHeader.call_owner(f, "%set")

    f.enter(start)
    needed = f.let(f"add i64 {f.load('i64', count)}, %given_count")
    f.require(f.let(f"icmp sle i64 {needed}, {SetHeader.get(f, '%set', 'room')}"), make_room)
    rows, box = SetHeader.get(f, "%set", "rows", "ptr"), SetHeader.get(f, "%set", "box", "ptr")
    slots = Slots.of(f, "%set", width)

    def append(cells: Sequence[str]) -> None:
        f.write(f.row(rows, width, f.load("i64", count)), cells)
        f.increase(count)

    f.require(f.let(f"icmp ne ptr {box}, null"), hashed)
    sides = bitmaps.load_box(f, box, width)
    with f.each("%given_count") as (index, following):
        cells = f.read(f.row("%given", width, index), range(width))
        address, bit = bitmaps.locate(f, slots.start, sides, cells, outside=make_room)
        word = f.load("i64", address)
        f.require(f.let(f"icmp eq i64 {f.let(f'and i64 {word}, {bit}')}, 0"), following)
        f.store("i64", f.let(f"or i64 {word}, {bit}"), address)
        append(cells)
    f.jump(done)

    f.begin(hashed)
    with f.each("%given_count") as (index, following):
        slots.fetch_ahead("%given", width, range(width), index, "%given_count")
        cells = f.read(f.row("%given", width, index), range(width))
        with f.when(are_zero(f, cells), then=following):
            f.require(f.let(f"icmp eq i64 {SetHeader.get(f, '%set', 'has_zeros')}, 0"), following)
            f.store("i64", 1, SetHeader.at(f, "%set", "has_zeros"))
            append(cells)
        slot = _slot_of(f, slots, cells)
        f.require(are_zero(f, f.read(slot, range(width))), following)
        f.write(slot, cells)
        append(cells)
    f.enter(done)
    f.store("i64", f.load("i64", count), SetHeader.at(f, "%set", "count"))
    return Kernel(f, 3)


@cache
def membership(width: int) -> Kernel:
    """Gives 1 if the row is present, and 0 if not. It cannot fail."""
    f = Function("contains", "ptr %set, ptr %row")
    hashed, present, absent = f.label(), f.label(), f.label()
    cells = f.read("%row", range(width))
    box, slots = SetHeader.get(f, "%set", "box", "ptr"), Slots.of(f, "%set", width)
    with f.when(f.let(f"icmp ne ptr {box}, null"), then=present):
        address, bit = bitmaps.locate(f, slots.start, bitmaps.load_box(f, box, width), cells, outside=absent)
        word = f.load("i64", address)
        f.require(f.let(f"icmp ne i64 {f.let(f'and i64 {word}, {bit}')}, 0"), absent)
    f.enter(hashed)
    with f.when(are_zero(f, cells), then=present):
        f.require(f.let(f"icmp ne i64 {SetHeader.get(f, '%set', 'has_zeros')}, 0"), absent)
    f.require(are_zero(f, f.read(_slot_of(f, slots, cells), range(width))), present)
    f.enter(absent)
    f.do("ret i64 0")
    f.begin(present)
    return Kernel(f, 2)


def _slot_of(f: Function, slots: Slots, cells: Sequence[str]) -> str:
    """The slot that has the row, or else the empty one where it belongs."""

    def settles(slot: str) -> str:
        held = f.read(slot, range(len(cells)))
        return f.let(f"or i1 {are_equal(f, held, cells)}, {are_zero(f, held)}")

    return slots.probe(cells, settles)
