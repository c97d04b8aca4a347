"""Records, numbered by their place in one list of cells, so that equal numbers mean equal records.

A record there is its form and its depth, then its fields, then its flags. Each form has a map from fields and
flags to the number. A record from Python does not say which of its integers are unsigned, so a form does not
either: a flag marks a field that is too large for a signed number.
"""

import ctypes
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from twinrun.optimized.datalog.native.hashing import Slots, are_equal
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.maps import Layout, Map
from twinrun.optimized.datalog.native.memory import Block, Header, Heap, words

FORM, DEPTH, FIELDS = range(3)
FLAGS_IN_CELL = 31


class _Header(Header):
    _fields_ = words("cells", "used", "room", "needed")


@dataclass(frozen=True, slots=True)
class Form:
    number: int
    branch: str
    kinds: tuple[str, ...]
    known: Map

    @property
    def width(self) -> int:
        return self.known.layout.keys


class _Reader:
    """Which forms have a field of some kind in some place. A cast can hand it a record of any other type."""

    def __init__(self, branch: str, place: int, kind: str) -> None:
        self.header = _Header()
        self._wanted = branch, (kind,)
        self._place = place
        self._fits = array("i")

    def learn(self, form: Form) -> None:
        self._fits.append((form.branch, form.kinds[self._place : self._place + 1]) == self._wanted)
        self.header.cells = self._fits.buffer_info()[0]


def _stored(kind: str) -> str:
    return "number" if kind == "unsigned" else kind


class Records:
    def __init__(self, heap: Heap) -> None:
        self.forms: list[Form] = []
        self._header = _Header(owner=id(self))
        self._heap = heap
        self._cells = Block(heap, 0)
        self._readers: dict[tuple[str, int, str], _Reader] = {}
        self._by_shape: dict[tuple[str, tuple[str, ...]], Form] = {}

    def __call__(self) -> None:
        room = max(self._header.needed * 3 // 2, self._heap.sizes.fewest_slots)
        self._cells.grow(4 * room)
        self._header.cells, self._header.room = self._cells.address, room

    def form(self, branch: str, kinds: Sequence[str]) -> Form:
        shape = branch, tuple(map(_stored, kinds))
        if shape not in self._by_shape:
            known = Map(len(kinds) + len(kinds) // FLAGS_IN_CELL + 1, 1, self._heap)
            self._by_shape[shape] = Form(len(self.forms), *shape, known)
            self.forms.append(self._by_shape[shape])
            for reader in self._readers.values():
                reader.learn(self.forms[-1])
        return self._by_shape[shape]

    def number(self, form: Form, depth: int, key: Sequence[int]) -> int:
        """The key is the fields and the flags."""
        record = array("i", [form.number, depth, *key])
        headers = ctypes.addressof(self._header), ctypes.addressof(form.known.header)
        return _numbering(form.width).run(*headers, record.buffer_info()[0]) - 1

    def contents(self, number: int) -> tuple[Form, Sequence[int]]:
        """Its form and its key."""
        address = self._cells.address + 4 * number
        form = self.forms[ctypes.c_int32.from_address(address + 4 * FORM).value]
        return form, (ctypes.c_int32 * form.width).from_address(address + 4 * FIELDS)[:]

    def emit_number(self, f: Function, form: Form, depth: str, key: Sequence[str]) -> str:
        record = f.slot(f"[{FIELDS + form.width} x i32]")
        f.write(record, [str(form.number), depth, *key])
        arguments = f"ptr {self._header.pointer}, ptr {form.known.header.pointer}, ptr {record}"
        following = f.call(_numbering(form.width).pointer, arguments)
        return f.let(f"trunc i64 {f.let(f'sub i64 {following}, 1')} to i32")

    def emit_fetch(self, f: Function, form: Form, key: Sequence[str]) -> None:
        Slots.of(f, form.known.header.pointer, form.known.layout.width).fetch(key)

    def emit_field(self, f: Function, record: str, branch: str, place: int, kind: str, undefined: str) -> str:
        if (wanted := (branch, place, _stored(kind))) not in self._readers:
            self._readers[wanted] = _Reader(*wanted)
            for form in self.forms:
                self._readers[wanted].learn(form)
        address = self.emit_address(f, record)
        table = _Header.get(f, self._readers[wanted].header.pointer, "cells", "ptr")
        fits = f.load("i32", f.row(table, 1, f.unsigned(f.read(address, [FORM])[0])))
        f.require(f.let(f"icmp ne i32 {fits}, 0"), undefined)
        return f.read(address, [FIELDS + place])[0]

    def emit_equality(self, f: Function, record: str, form: Form, key: Sequence[str]) -> str:
        """Whether the record is the one of that form and key, which need not have a number."""
        address, equal = self.emit_address(f, record), f.slot("i1", "false")
        with f.when(f.let(f"icmp eq i32 {f.read(address, [FORM])[0]}, {form.number}")):
            f.store("i1", are_equal(f, f.read(address, range(FIELDS, FIELDS + len(key))), key), equal)
        return f.load("i1", equal)

    def emit_address(self, f: Function, record: str) -> str:
        return f.row(_Header.get(f, self._header.pointer, "cells", "ptr"), 1, f.unsigned(record))


@cache
def _numbering(width: int) -> Kernel:
    """Gives the number of a record plus 1."""
    f = Function("number", "ptr %records, ptr %map, ptr %record")
    cells = f.read("%record", range(FIELDS + width))
    number, is_new = Layout(width, 1).emit_claim(f, "%map", cells[FIELDS:])
    with f.when(is_new):
        used = _Header.get(f, "%records", "used")
        f.store("i64", needed := f.let(f"add i64 {used}, {len(cells)}"), _Header.at(f, "%records", "needed"))
        with f.when(f.let(f"icmp sgt i64 {needed}, {_Header.get(f, '%records', 'room')}")):
            _Header.call_owner(f, "%records")
        f.store("i64", needed, _Header.at(f, "%records", "used"))
        f.write(f.row(_Header.get(f, "%records", "cells", "ptr"), 1, used), cells)
        f.store("i32", f.let(f"trunc i64 {used} to i32"), number)
    f.give(f.let(f"add i64 {f.unsigned(f.load('i32', number))}, 1"))
    return Kernel(f, 3)
