"""An eqrel in machine code: a union-find, which rules read as rows of a value and a class that it is in.

Two values are a pair if they share a class. A union moves the smaller class into the larger, and in a
recursion it adds a row for each value that moves. The old rows stay true, since a class only ever becomes
part of another, so the rows only grow, and semi-naive evaluation applies to them as to any others.
"""

import ctypes
from array import array
from functools import cache

from twinrun.optimized.datalog.native import sets
from twinrun.optimized.datalog.native.hashing import GOLDEN_RATIO, Slots
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.maps import Layout, Map, MapHeader
from twinrun.optimized.datalog.native.memory import Heap

# A class is named after one of its values, which keeps its size. Its values are linked in a ring.
_CLASS, _NEXT, _SIZE = range(3)
_LAYOUT = Layout(1, 3)


class PackedClasses:
    def __init__(self, heap: Heap) -> None:
        self._map = Map(_LAYOUT.keys, _LAYOUT.states, heap)

    def insert(self, pairs: "array[int]") -> None:
        _uniting().run(ctypes.addressof(self._map.header), pairs.buffer_info()[0], len(pairs) // 2, 0, 0)

    def emit_insertion(self, f: Function, pairs: str, count: object, log: str | None) -> None:
        """`log` is the header of the relation that gets a row for each move."""
        logging = f"ptr {log}, ptr {sets.insertion(2).pointer}" if log else "ptr null, ptr null"
        f.call(_uniting().pointer, f"ptr {self._map.header.pointer}, ptr {pairs}, i64 {count}, {logging}")

    def members(self) -> tuple["array[int]", int]:
        """A row for each value with its present class, and the number of pairs."""
        rows = array("i", [0]) * (2 * self._map.header.keys)
        return rows, _listing().run(ctypes.addressof(self._map.header), rows.buffer_info()[0])


@cache
def _uniting() -> Kernel:
    f = Function("unite", "ptr %map, ptr %pairs, i64 %count, ptr %log, ptr %insert")
    logged = f.slot("[2 x i32]")

    def state(value: str) -> str:
        return _LAYOUT.emit_find(f, "%map", [value])[0]

    def join(value: str, own: str, name: str) -> None:
        f.write(own, [name], first=_CLASS)
        with f.when(f.let("icmp ne ptr %log, null")):
            f.write(logged, [value, name])
            f.call("%insert", f"ptr %log, ptr {logged}, i64 1")

    with f.each("%count") as (index, following):
        names = []
        for column, value in enumerate(f.read(f.row("%pairs", 2, index), (0, 1))):
            Slots.of(f, "%map", _LAYOUT.width).fetch_ahead("%pairs", 2, [column], index, "%count")
            own, is_new = _LAYOUT.emit_claim(f, "%map", [value])
            with f.when(is_new):
                f.write(own, [value, "1"], first=_NEXT)
                join(value, own, value)
            names += f.read(own, [_CLASS])
        f.require(f.let(f"icmp ne i32 {names[0]}, {names[1]}"), following)
        states = [state(name) for name in names]
        (ring, size), (other_ring, other_size) = [f.read(own, (_NEXT, _SIZE)) for own in states]
        is_smaller = f.let(f"icmp ult i32 {size}, {other_size}")
        small, large = [f.let(f"select i1 {is_smaller}, i32 {a}, i32 {b}") for a, b in (names, names[::-1])]
        moving = f.slot("i32", small)
        f.enter(again := f.label())
        value = f.load("i32", moving)
        join(value, own := state(value), large)
        f.store("i32", after := f.read(own, [_NEXT])[0], moving)
        f.require(f.let(f"icmp eq i32 {after}, {small}"), again)
        total = f.let(f"add i32 {size}, {other_size}")
        f.write(states[0], [other_ring, total], first=_NEXT)
        f.write(states[1], [ring, total], first=_NEXT)
    return Kernel(f, 5)


@cache
def _listing() -> Kernel:
    """Slots are visited by a long odd stride: in their own order, values would pile up in the next table."""
    f = Function("list", "ptr %map, ptr %rows")
    count, pairs = f.slot("i64", 0), f.slot("i64", 0)
    slots = MapHeader.get(f, "%map", "slots", "ptr")
    mask, shift = MapHeader.get(f, "%map", "mask"), MapHeader.get(f, "%map", "shift")
    stride = f.let(f"or i64 {f.let(f'lshr i64 {GOLDEN_RATIO}, {shift}')}, 1")
    with f.each(f.let(f"add i64 {mask}, 1")) as (step, following):
        index = f.let(f"and i64 {f.let(f'mul i64 {step}, {stride}')}, {mask}")
        is_taken, value, *state = f.read(f.row(slots, _LAYOUT.width, index), range(_LAYOUT.width))
        f.require(f.let(f"icmp ne i32 {is_taken}, 0"), following)
        f.write(f.row("%rows", 2, f.load("i64", count)), [value, state[_CLASS]])
        f.increase(count)
        f.require(f.let(f"icmp eq i32 {value}, {state[_CLASS]}"), following)
        size = f.unsigned(state[_SIZE])
        f.increase(pairs, f.let(f"mul i64 {size}, {size}"))
    f.give(f.load("i64", pairs))
    return Kernel(f, 2)
