"""Packed rows as an answer. Millions of them are printed by machine code, without ever becoming tuples."""

from array import array
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

from twinrun.languages.datalog.cells import show_cell
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Row, Value
from twinrun.optimized.datalog.native import texts
from twinrun.optimized.datalog.native.interning import piece_at
from twinrun.optimized.datalog.native.ir import Function, Kernel
from twinrun.optimized.datalog.native.memory import Block
from twinrun.optimized.datalog.native.values import Values

_CHUNK_BYTES = 1 << 20


class PackedRows:
    def __init__(self, rows: Block, length: int, kinds: tuple[Kind, ...], values: Values) -> None:
        self._rows = rows
        self._length = length
        self._kinds = kinds
        self._values = values

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Row]:
        width = len(self._kinds)
        if not (width and self._length):
            return iter([()] * self._length)
        cells = memoryview(self._rows.bytes)[: 4 * width * self._length].cast("i")
        columns = [self._values.column(cells[place::width], kind) for place, kind in enumerate(self._kinds)]
        return zip(*columns, strict=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def chunks(self) -> Iterator[str]:
        kinds = self._kinds
        if not kinds:
            yield "()\n" * self._length
            return
        if "float" in kinds or "record" in kinds:
            yield from ("\t".join(map(show_cell, row)) + "\n" for row in self)
            return
        symbols = self._values.symbols
        longest = symbols.longest() if "symbol" in kinds else 0
        line = sum([1 + (longest if kind == "symbol" else texts.LONGEST_NUMBER) for kind in kinds])
        step = max(1, _CHUNK_BYTES // line)
        text = array("B", bytes(texts.SLACK + step * line))
        address, size = text.buffer_info()
        for first in range(0, self._length, step):
            rows, count = self._rows.address + 4 * len(kinds) * first, min(step, self._length - first)
            start = _printing(kinds).run(rows, count, address + size, symbols.header.entries)
            yield str(memoryview(text)[start - address :], "utf-8", "surrogatepass")


class PackedPairs:
    """The pairs of an eqrel, from `spanning`, which pairs each value with the one that names its class."""

    def __init__(self, spanning: PackedRows, length: int) -> None:
        self._spanning = spanning
        self._length = length

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Row]:
        classes: dict[Value, list[Value]] = {}
        for value, name in self._spanning:
            classes.setdefault(name, []).append(value)
        for members in classes.values():
            yield from product(members, repeat=2)


@cache
def _printing(kinds: tuple[Kind, ...]) -> Kernel:
    """Writes rows backwards from `end`, which is the order in which digits come, and gives their start."""
    f = Function("print", "ptr %rows, i64 %count, ptr %end, ptr %symbols")
    cursor = f.slot("ptr", "%end")
    with f.each("%count") as (index, _):
        backwards = f.let(f"add i64 %count, {f.let(f'xor i64 {index}, -1')}")
        cells = f.read(f.row("%rows", len(kinds), backwards), range(len(kinds)))
        for place in reversed(range(len(kinds))):
            f.store("i8", ord("\n" if place == len(kinds) - 1 else "\t"), texts.retreat(f, cursor, 1))
            if kinds[place] == "symbol":
                address, size = piece_at(f, "%symbols", f.unsigned(cells[place]))
                f.copy(texts.retreat(f, cursor, size), address, size)
            else:
                texts.write_number(f, cursor, cells[place], signed=kinds[place] == "number")
    f.give(f.let(f"ptrtoint ptr {f.load('ptr', cursor)} to i64"))
    return Kernel(f, 4)
