"""The quick way through a fact file: many rows at a time, for as long as none of them is odd."""

import csv
import io
import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, repeat

from twinrun.languages.datalog.fact_rows import Layout
from twinrun.languages.datalog.syntax import MAX_NUMBER, MIN_NUMBER
from twinrun.languages.datalog.values import Value

_CHUNK = 1 << 18


def chunks(text: str, start: int, quoted: bool) -> Iterator[tuple[int, int]]:
    """Runs of whole rows, short enough that their cells take little memory as strings."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        quotes = text.count('"', start, end) if quoted else 0
        while quotes % 2 and end < len(text):
            inside, end = end, text.find("\n", end) + 1 or len(text)
            quotes += text.count('"', inside, end)
        yield start, end
        start = end


def plain_numbers(chunk: str, layout: Layout, arity: int) -> list[Sequence[Value]] | None:
    """The columns of a run of rows that hold nothing but numbers in their plainest form. Otherwise None."""
    import numpy as np

    row = re.escape(layout.delimiter).join(["-?+[0-9]{1,10}+"] * arity)
    if (
        not arity
        or layout.delimiter not in ("\t", ",", ";", " ")
        or not re.fullmatch(f"(?:{row}\n)*+", chunk)
    ):
        return None
    cells = np.fromstring(chunk.replace(layout.delimiter, " "), np.int64, sep=" ")
    if cells.min() < MIN_NUMBER or cells.max() > MAX_NUMBER:
        return None
    return [array("i", cells[place::arity].astype(np.intc).tobytes()) for place in range(arity)]


def regular_columns(chunk: str, layout: Layout, kinds: Sequence[str]) -> list[Sequence[Value]] | None:
    """The columns of a run of rows, without a step a row in Python. None if any row needs a closer look."""
    if not {"number", "symbol"}.issuperset(kinds) or layout.may_bracket(chunk) or layout.may_be_padded(chunk):
        return None
    cells, widths = _cells(chunk, layout)
    places = layout.columns or range(len(kinds))
    if len(widths) != 1 or not kinds or (width := widths.pop()) <= max(places):
        return None
    if not layout.drops_surplus and any([any(cells[place::width]) for place in range(len(kinds), width)]):
        return None
    columns: list[Sequence[Value]] = []
    for place, kind in zip(places, kinds, strict=True):
        column = cells[place::width]
        if kind == "symbol":
            columns.append(column)
            continue
        # int() also takes underscores and the digits of other scripts.
        if "_" in (joined := "".join(column)) or not joined.isascii():
            return None
        try:
            columns.append(array("i", map(int, column)))
        except (ValueError, OverflowError):
            return None
    may_be_blank = "number" not in kinds and not all(map(str.strip, cells[::width]))
    return None if may_be_blank else columns


def _cells(chunk: str, layout: Layout) -> tuple[list[str], set[int]]:
    """All the cells, row after row, and how many a row has."""
    if layout.quoted:
        try:
            rows = list(csv.reader(io.StringIO(chunk), delimiter=layout.delimiter, strict=True))
        except csv.Error:
            return [], set()
        return list(chain.from_iterable(rows)), set(map(len, rows if layout.verbatim else filter(None, rows)))
    lines = chunk.removesuffix("\n").split("\n")
    if not layout.verbatim:
        lines = list(filter(None, lines))
    counts = set(map(str.count, lines, repeat(layout.delimiter)))
    return "\n".join(lines).replace(layout.delimiter, "\n").split("\n"), {count + 1 for count in counts}
