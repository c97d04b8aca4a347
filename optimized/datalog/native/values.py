"""Values as cells of 32 bits, and back. Symbols and records are numbered, so equal cells mean equal values.

A symbol is its UTF-8. A record is its branch, its form and its depth, then eight bytes for each field. An
integer is widened by its own kind there, because a record from Python does not say which that is.
"""

import struct
from array import array
from collections.abc import Iterable, Sequence
from typing import Any

from twinrun.languages.datalog.rows import Spans
from twinrun.languages.datalog.values import MAX_UNSIGNED, Record
from twinrun.optimized.datalog.functors import wrap
from twinrun.optimized.datalog.native.interning import Interner
from twinrun.optimized.datalog.native.memory import Heap
from twinrun.optimized.datalog.native.reading import utf8_of

BRANCH, FORM, DEPTH, FIELDS = range(4)

_TYPE_CODES = {"number": "i", "unsigned": "I", "float": "f"}


def kind_of(value: object) -> str:
    if isinstance(value, int):
        return "number" if type(value) is int and wrap(value) == value else "unsigned"
    return "symbol" if isinstance(value, str) else "float" if isinstance(value, float) else "record"


class _Texts(dict[int, str]):
    """Decodes a symbol when it is first asked for."""

    def __init__(self, symbols: Interner) -> None:
        self._symbols = symbols

    def __missing__(self, number: int) -> str:
        self[number] = text = self._symbols.string(number).decode(errors="surrogatepass")
        return text


class Values:
    def __init__(self, heap: Heap) -> None:
        self.symbols, self.records = Interner(heap), Interner(heap)
        self._texts = _Texts(self.symbols)
        self._symbol_cells: dict[str, int] = {}
        self._record_cells: dict[Record, int] = {}
        self._decoded: list[Record] = []
        self._branches: dict[str, int] = {}
        self._forms: list[tuple[str, tuple[str, ...]]] = []

    def cells(self, column: Iterable[Any], kind: str) -> "array[int]":
        if kind in _TYPE_CODES:
            if kind == "number":
                return column if isinstance(column, array) else array("i", column)
            return array("i", array(_TYPE_CODES[kind], column).tobytes())
        if kind == "record":
            return array("i", map(self._record_cell, column))
        known, texts = self._symbol_cells, list(column)
        if new := [text for text in dict.fromkeys(texts) if text not in known]:
            encoded = [text.encode(errors="surrogatepass") for text in new]
            known.update(zip(new, self.symbols.numbers_of(encoded), strict=True))
        return array("i", map(known.__getitem__, texts))

    def cells_in_place(self, column: Spans) -> "array[int]":
        """No symbol is copied, or becomes a Python string."""
        return self.symbols.numbers(column.text, utf8_of(column.text)[0], column.spans)

    def cell(self, value: Any) -> int:
        return wrap(value) if isinstance(value, int) else self.cells([value], kind_of(value))[0]

    def column(self, cells: Iterable[int], kind: str) -> Iterable[Any]:
        if kind == "number":
            return cells
        if kind in _TYPE_CODES:
            return array(_TYPE_CODES[kind], array("i", cells).tobytes())
        return map(self._texts.__getitem__ if kind == "symbol" else self._record, cells)

    def value(self, cell: int, kind: str) -> Any:
        return next(iter(self.column([cell], kind)))

    def branch(self, name: str) -> int:
        return self._branches.setdefault(name, len(self._branches))

    def form(self, branch: str, kinds: Sequence[str]) -> int:
        form = branch, tuple(["number" if kind == "unsigned" else kind for kind in kinds])
        if form not in self._forms:
            self._forms.append(form)
        return self._forms.index(form)

    def _record_cell(self, record: Record) -> int:
        """Without recursion, since a list may be thousands of records deep."""
        known, pending = self._record_cells, [record]
        while record not in known:
            top = pending[-1]
            if parts := [part for part in top.fields if type(part) is Record and part not in known]:
                pending += parts
                continue
            form = self.form(top.branch, [kind_of(part) for part in top.fields])
            fields = [
                part if isinstance(part, int) else self.cell(part) & MAX_UNSIGNED for part in top.fields
            ]
            packed = struct.pack(f"=3i{len(fields)}q", self.branch(top.branch), form, top.depth, *fields)
            known[pending.pop()] = self.records.numbers_of([packed])[0]
        return known[record]

    def _record(self, cell: int) -> Record:
        """In the order of their numbers, in which a record comes after its fields."""
        while len(self._decoded) <= cell:
            packed = self.records.string(len(self._decoded))
            branch, kinds = self._forms[struct.unpack_from("=3i", packed)[FORM]]
            words = zip(struct.unpack_from(f"={len(kinds)}q", packed, 4 * FIELDS), kinds, strict=True)
            fields = [word if kind == "number" else self.value(wrap(word), kind) for word, kind in words]
            self._decoded.append(Record(branch, tuple(fields)))
        return self._decoded[cell]
