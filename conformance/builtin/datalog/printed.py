"""The printed form of an answer, which is that of `souffle -D-`.

That form cannot hold a symbol with a tab or a line end. A relation that has one is marked, and has escapes.
"""

import re
from collections.abc import Iterator

from twinrun.languages.datalog.cells import read_cell, show_cell
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.rows import Answer, PrintableRows, Row, Rows, Value
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected

_OPENING = "-" * 15
_RULER = "=" * 15
_MARK = "\t(escaped)"
_UNESCAPED = {"\\\\": "\\", "\\t": "\t", "\\n": "\n", "\\r": "\r", "\\=": "="}
_ESCAPES = str.maketrans({char: escape for escape, char in _UNESCAPED.items() if char != "="})
_MOST_SORTED = 100_000
_BATCH = 10_000


def render(program: Program, answer: Answer) -> Iterator[str]:
    """Rows are sorted, unless there are so many that nobody will read them."""
    columns = {declaration.name: declaration.columns for declaration in flattened(program).declarations}
    for name, rows in answer.items():
        if not isinstance(rows, int):
            names = "\t".join([column.name for column in columns[name]])
            arity = len(columns[name])
            numeric = all([column.type == "number" for column in columns[name]])
            if not numeric and any([not isinstance(cell, int | str) for cell in next(iter(rows), ())]):
                rows = [tuple([c if isinstance(c, int) else show_cell(c) for c in row]) for row in rows]
            escaped = not numeric and _is_ambiguous(rows, arity)
            yield f"{_OPENING}\n{name}{_MARK * escaped}\n{names}\n{_RULER}\n"
            yield from _lines([tuple(map(_escaped, row)) for row in rows] if escaped else rows, arity)
            yield f"{_RULER}\n"
        if name in program.sizes:
            yield f"{name}\t{rows if isinstance(rows, int) else len(rows)}\n"


def _is_ambiguous(rows: Rows, arity: int) -> bool:
    separators = 0
    for text in _lines(rows, arity):
        if "\r" in text or f"\n{_RULER}\n" in f"\n{text}":
            return True
        separators += text.count("\t") + text.count("\n")
    return separators != len(rows) * arity


def _escaped(cell: Value) -> Value:
    if not isinstance(cell, str):
        return cell
    return f"\\{cell}" if cell == _RULER else cell.translate(_ESCAPES)


def _unescaped(cell: str) -> str:
    return re.sub(r"\\.", lambda found: _UNESCAPED.get(found[0], found[0]), cell)


def _lines(rows: Rows, arity: int) -> Iterator[str]:
    if len(rows) > _MOST_SORTED and isinstance(rows, PrintableRows):
        yield from rows.chunks()
        return
    ordered = sorted(rows) if len(rows) <= _MOST_SORTED else list(rows)
    line = ("\t".join(["%s"] * arity) or "()") + "\n"
    for start in range(0, len(ordered), _BATCH):
        yield "".join(map(line.__mod__, ordered[start : start + _BATCH]))


def read_printed(program: Program, text: str) -> Outcome:
    try:
        schema = Schema(program)
    except Rejected:
        # The engine ran what it should have refused, and that is all there is to compare.
        return Outcome("ok", {})
    answer: dict[str, Rows | int] = {}
    counts: dict[str, int] = {}
    lines = iter(text.replace("\r\n", "\n").split("\n"))
    for line in lines:
        name, _, count = line.partition("\t")
        if line == _OPENING:
            name = (heading := next(lines, "")).removesuffix(_MARK)
            if name not in schema.relations or name in answer:
                raise ValueError(f"{name!r} is not a relation, or is printed twice")
            # Older versions of Soufflé print no column names.
            if next(lines, None) != _RULER and next(lines, None) != _RULER:
                raise ValueError(f"the heading of {name} does not end in {_RULER}")
            answer[name] = _read_rows(name, schema, lines, escaped=name != heading)
        elif name in program.sizes and count.isdecimal():
            counts[name] = int(count)
        elif line.strip():
            raise ValueError(f"expected {_OPENING} or the size of a relation, not {line[:60]!r}")
    for name, size in counts.items():
        if not isinstance(rows := answer.setdefault(name, size), int) and len(rows) != size:
            raise ValueError(f"{name} has {len(rows)} rows, but its size is printed as {size}")
    return Outcome("ok", answer)


def _read_rows(name: str, schema: Schema, lines: Iterator[str], escaped: bool) -> list[Row]:
    kinds = schema.sorts[name]
    rows: list[Row] = []
    for line in lines:
        if line == _RULER:
            return rows
        cells = [] if not kinds and line == "()" else line.split("\t")
        try:
            pairs = zip(map(_unescaped, cells) if escaped else cells, kinds, strict=True)
            rows.append(
                tuple([int(c) if kind == "number" else read_cell(c, kind, schema) for c, kind in pairs])
            )
        except ValueError:
            raise ValueError(f"a row of {name} must be ({', '.join(kinds)}), not {line[:60]!r}") from None
    raise ValueError(f"the rows of {name} do not end in {_RULER}")
