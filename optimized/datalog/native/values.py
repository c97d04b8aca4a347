"""Values as cells of 32 bits, and back. Equal cells mean equal values."""

from array import array
from collections.abc import Iterable
from typing import Any

from twinrun.languages.datalog.rows import Spans
from twinrun.languages.datalog.values import MAX_NUMBER, MAX_UNSIGNED, Record
from twinrun.optimized.datalog.functors import wrap
from twinrun.optimized.datalog.native.interning import Interner
from twinrun.optimized.datalog.native.memory import Heap
from twinrun.optimized.datalog.native.reading import utf8_of
from twinrun.optimized.datalog.native.records import FLAGS_IN_CELL, Records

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
        self.symbols, self.records = Interner(heap), Records(heap)
        self._texts = _Texts(self.symbols)
        self._symbol_cells: dict[str, int] = {}
        self._record_cells: dict[Record, int] = {}
        self._decoded: dict[int, Record] = {}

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
        return cell if kind == "number" else next(iter(self.column([cell], kind)))

    def _record_cell(self, record: Record) -> int:
        """Without recursion, since a list may be thousands of records deep."""
        known, pending = self._record_cells, [record]
        while record not in known:
            top = pending[-1]
            if parts := [part for part in top.fields if type(part) is Record and part not in known]:
                pending += parts
                continue
            form = self.records.form(top.branch, [kind_of(part) for part in top.fields])
            key = [*map(self.cell, top.fields), *[0] * (form.width - len(top.fields))]
            for place, part in enumerate(top.fields):
                if isinstance(part, int) and part > MAX_NUMBER:
                    key[len(top.fields) + place // FLAGS_IN_CELL] |= 1 << place % FLAGS_IN_CELL
            known[pending.pop()] = self.records.number(form, top.depth, key)
        return known[record]

    def _record(self, cell: int) -> Record:
        known, pending = self._decoded, [cell]
        while cell not in known:
            form, key = self.records.contents(pending[-1])
            cells = list(zip(key, form.kinds, strict=False))
            if parts := [part for part, kind in cells if kind == "record" and part not in known]:
                pending += parts
                continue
            fields = [self.value(part, kind) for part, kind in cells]
            for place in range(len(fields)):
                if key[len(fields) + place // FLAGS_IN_CELL] >> place % FLAGS_IN_CELL & 1:
                    fields[place] &= MAX_UNSIGNED
            known[pending.pop()] = Record(form.branch, tuple(fields))
        return known[cell]
