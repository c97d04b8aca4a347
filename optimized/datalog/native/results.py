"""Packed rows as an answer. Millions of them are printed by machine code, without ever becoming tuples."""

from array import array
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate
from typing import Any

from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Row, Value
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import Block
from twinrun.optimized.datalog.native.symbols import Symbols

_CHUNK_BYTES = 1 << 20
_LONGEST_NUMBER = len("-2147483648")
_SLACK = 4
"""Digits are written four at a time, so up to three bytes before a number are overwritten."""


class PackedRows:
    def __init__(self, rows: Block, length: int, kinds: tuple[Kind, ...], symbols: Symbols) -> None:
        self._rows = rows
        self._length = length
        self._kinds = kinds
        self._symbols = symbols

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Row]:
        width = len(self._kinds)
        if not (width and self._length):
            return iter([()] * self._length)
        cells = memoryview(self._rows.bytes)[: 4 * width * self._length].cast("i")
        columns: list[Iterable[Value]] = []
        for place, kind in enumerate(self._kinds):
            column = cells[place::width]
            columns.append(column if kind == "number" else map(self._symbols.texts().__getitem__, column))
        return zip(*columns, strict=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def chunks(self) -> Iterator[str]:
        kinds = self._kinds
        if not kinds:
            yield "()\n" * self._length
            return
        texts = self._symbols.texts() if "symbol" in kinds else []
        encoded = [text.encode(errors="surrogatepass") for text in texts]
        spelling = array("B", b"".join(encoded))
        starts = array("q", accumulate(map(len, encoded), initial=spelling.buffer_info()[0]))
        longest = max(map(len, encoded), default=0)
        line = sum([1 + (_LONGEST_NUMBER if kind == "number" else longest) for kind in kinds])
        step = max(1, _CHUNK_BYTES // line)
        text = array("B", bytes(_SLACK + step * line))
        address, size = text.buffer_info()
        tables = starts.buffer_info()[0], _digits().buffer_info()[0]
        for first in range(0, self._length, step):
            rows = self._rows.address + 4 * len(kinds) * first
            start = _printing(kinds).run(rows, min(step, self._length - first), address + size, *tables)
            yield str(memoryview(text)[start - address :], "utf-8", "surrogatepass")


@cache
def _digits() -> "array[int]":
    return array("B", b"%04d" * 10_000 % tuple(range(10_000)))


@cache
def _printing(kinds: tuple[Kind, ...]) -> Kernel:
    """Writes rows backwards from `end`, which is the order in which digits come, and gives their start."""
    f = Function("print", "ptr %rows, i64 %count, ptr %end, ptr %starts, ptr %digits")
    cursor = f.slot("ptr", "%end")
    with f.each("%count") as (index, _):
        backwards = f.let(f"add i64 %count, {f.let(f'xor i64 {index}, -1')}")
        cells = f.read(f.row("%rows", len(kinds), backwards), range(len(kinds)))
        for place in reversed(range(len(kinds))):
            f.store("i8", ord("\n" if place == len(kinds) - 1 else "\t"), _retreat(f, cursor, 1))
            (_print_number if kinds[place] == "number" else _print_symbol)(f, cursor, cells[place])
    f.do(f"ret i64 {f.let(f'ptrtoint ptr {_retreat(f, cursor, 0)} to i64')}")
    f.begin(f.label())
    return Kernel(f, 5)


def _retreat(f: Function, cursor: str, size: object) -> str:
    moved = f.let(f"getelementptr i8, ptr {f.load('ptr', cursor)}, i64 {f.let(f'sub i64 0, {size}')}")
    f.store("ptr", moved, cursor)
    return moved


def _print_symbol(f: Function, cursor: str, cell: str) -> None:
    entry = f.row("%starts", 2, f.let(f"zext i32 {cell} to i64"))
    size = f.let(f"sub i64 {f.load('i64', f.row(entry, 2, 1))}, {f.load('i64', entry)}")
    f.copy(_retreat(f, cursor, size), f.load("ptr", entry), size)


def _print_number(f: Function, cursor: str, cell: str) -> None:
    is_negative = f.let(f"icmp slt i32 {cell}, 0")
    rest = f.slot("i32", f.let(f"select i1 {is_negative}, i32 {f.let(f'sub i32 0, {cell}')}, i32 {cell}"))
    f.enter(again := f.label())
    number = f.load("i32", rest)
    group = f.let(f"zext i32 {f.let(f'urem i32 {number}, 10000')} to i64")
    f.do(f"store i32 {f.load('i32', f.row('%digits', 1, group))}, ptr {_retreat(f, cursor, 4)}, align 1")
    with f.when(f.let(f"icmp uge i32 {number}, 10000"), then=again):
        f.store("i32", f.let(f"udiv i32 {number}, 10000"), rest)
    for bound in (10, 100, 1000):
        is_leading_zero = f.let(f"icmp ult i32 {number}, {bound}")
        _retreat(f, cursor, f.let(f"sext i1 {is_leading_zero} to i64"))
    with f.when(is_negative):
        f.store("i8", ord("-"), _retreat(f, cursor, 1))
