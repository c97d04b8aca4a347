"""Symbols as numbers, and tables of what machine code needs to know about their texts.

No stratum in machine code makes a symbol, so tables that are filled just before it runs are complete.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.memory import Header, words

Measure = Callable[[Sequence[str]], "array[int]"]


def ranks(texts: Sequence[str]) -> "array[int]":
    table = array("i", [0]) * len(texts)
    for rank, number in enumerate(sorted(range(len(texts)), key=texts.__getitem__)):
        table[number] = rank
    return table


def lengths(texts: Sequence[str]) -> "array[int]":
    return array("i", [len(text.encode()) for text in texts])


class _TableHeader(Header):
    _fields_ = words("values")


class Symbols:
    """Numbered from 0 as they come."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = defaultdict(count().__next__)
        self._texts: list[str] = []
        self._tables: dict[Measure, array[int]] = {}
        self._awaited: dict[Measure, _TableHeader] = defaultdict(_TableHeader)

    def numbers(self, texts: Iterable[str]) -> "array[int]":
        return array("i", map(self._numbers.__getitem__, texts))

    def texts(self) -> list[str]:
        if len(self._texts) < len(self._numbers):
            self._texts = list(self._numbers)
        return self._texts

    def emit_measure(self, f: Function, measure: Measure, symbol: str) -> str:
        table = _TableHeader.get(f, self._awaited[measure].pointer, "values", "ptr")
        return f.load("i32", f.row(table, 1, f.let(f"zext i32 {symbol} to i64")))

    def fill_tables(self) -> None:
        for measure, header in self._awaited.items():
            if measure not in self._tables or len(self._tables[measure]) < len(self._numbers):
                self._tables[measure] = measure(self.texts())
            header.values = self._tables[measure].buffer_info()[0]
