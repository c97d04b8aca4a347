"""Rows that fill much of their bounding box are known by one bit each, at their place in that box.

Distinct rows have distinct places, so the bitmap answers as the hash set would, from far less memory and so
mostly from the cache. A row outside the box is not in the relation, and adding one lays it out anew.
"""

from array import array
from collections.abc import Iterable, Sequence
from functools import cache

from twinrun.optimized.datalog.native.ir import Function, Kernel

Box = list[tuple[int, int]]
"""The lowest value of each column, and the number of values from there on."""


def box_around(width: int, runs: Iterable[tuple[int, int]]) -> Box:
    """A box for the rows at some addresses, with a margin so that a drift outgrows it only log n times."""
    extremes = array("i", [(1 << 31) - 1, -(1 << 31)] * width)
    for address, count in runs:
        _widening(width).run(extremes.buffer_info()[0], address, count)
    box = []
    for lowest, highest in zip(extremes[::2], extremes[1::2], strict=True):
        span = max(highest - lowest + 1, 0)
        box.append((lowest - span // 4, span + span // 4 * 2))
    return box


@cache
def _widening(width: int) -> Kernel:
    f = Function("widen", "ptr %extremes, ptr %rows, i64 %count")
    extremes = [f.slot("i32", value) for value in f.read("%extremes", range(2 * width))]
    with f.each("%count") as (index, _):
        for column, cell in enumerate(f.read(f.row("%rows", width, index), range(width))):
            for extreme, beyond in ((extremes[2 * column], "slt"), (extremes[2 * column + 1], "sgt")):
                old = f.load("i32", extreme)
                is_beyond = f.let(f"icmp {beyond} i32 {cell}, {old}")
                f.store("i32", f.let(f"select i1 {is_beyond}, i32 {cell}, i32 {old}"), extreme)
    f.write("%extremes", [f.load("i32", extreme) for extreme in extremes])
    return Kernel(f, 3)


def load_box(f: Function, box: str, width: int) -> list[tuple[str, str]]:
    numbers = [f.load("i64", f.row(box, 2, place)) for place in range(2 * width)]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def locate(
    f: Function, bitmap: str, box: Sequence[tuple[str, str]], cells: Sequence[str], outside: str
) -> tuple[str, str]:
    """The address of the row's word and the mask of its bit, or else a jump to `outside`."""
    place = ""
    for cell, (lowest, span) in zip(cells, box, strict=True):
        offset = f.let(f"sub i64 {f.let(f'sext i32 {cell} to i64')}, {lowest}")
        f.require(f.let(f"icmp ult i64 {offset}, {span}"), outside)
        place = f.let(f"add i64 {f.let(f'mul i64 {place}, {span}')}, {offset}") if place else offset
    word = f.row(bitmap, 2, f.let(f"lshr i64 {place}, 6"))
    return word, f.let(f"shl i64 1, {f.let(f'and i64 {place}, 63')}")
