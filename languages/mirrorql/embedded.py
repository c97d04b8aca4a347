"""Tables and external Datalog inside a program's own text, as comments, so that one file is a whole case.

//@ table "link" [[1, 2], [2, 3]]
//@ datalog .decl cost(price: number, item: symbol)
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.datalog.parser import parse as parse_datalog
from twinrun.languages.datalog.printer import show as show_datalog
from twinrun.languages.mirrorql.syntax import INT_MAX, INT_MIN, Program, Row, Table
from twinrun.languages.source import Inputs, Position, Rejected, Source

_TABLE = "//@ table"
_DATALOG = "//@ datalog"
_ROWS_A_LINE = 8


@dataclass(frozen=True, slots=True)
class Line:
    text: str
    at: Position


def embedded_lines(program: Program) -> list[str]:
    lines = [
        f"{_TABLE} {_json(table.name)} {_json(table.rows[start : start + _ROWS_A_LINE])}"
        for table in program.tables
        for start in range(0, len(table.rows) or 1, _ROWS_A_LINE)
    ]
    if program.external is not None:
        lines += [f"{_DATALOG} {line}" for line in show_datalog(program.external).split("\n")[:-1]]
    return lines


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def read_embedded(lines: Sequence[Line]) -> tuple[tuple[Table, ...], datalog.Program | None]:
    """Lines for the same table add up."""
    rows: dict[str, list[Row]] = {}
    for line in lines:
        if line.text.startswith(_TABLE):
            name, more = _table_line(line)
            rows.setdefault(name, []).extend(more)
    tables = tuple([Table(name, tuple(found)) for name, found in rows.items()])
    program = [line for line in lines if line.text.startswith(_DATALOG)]
    return tables, parse_datalog(_in_place(program), Inputs()) if program else None


def _table_line(line: Line) -> tuple[str, list[Row]]:
    text = line.text.removeprefix(_TABLE).strip()
    try:
        name, end = json.JSONDecoder().raw_decode(text)
        rows = json.loads(text[end:])
    except (ValueError, RecursionError):
        name = rows = None
    if not (isinstance(name, str) and isinstance(rows, list) and all(map(_is_row, rows))):
        message = f'a table is a quoted name and rows of 32-bit integers and strings: {_TABLE} "t" [[1, "a"]]'
        raise Rejected("syntax", message, line.at)
    return name, [tuple(row) for row in rows]


def _is_row(row: object) -> bool:
    return isinstance(row, list) and all(map(is_value, row))


def is_value(cell: object) -> bool:
    return isinstance(cell, str) or (type(cell) is int and INT_MIN <= cell <= INT_MAX)


def _in_place(lines: Sequence[Line]) -> Source:
    """The Datalog, with blanks for all else, so that its errors have their true line and column."""
    source = lines[0].at.source
    pieces, done = [], 0
    for line in lines:
        start = line.at.offset + len(_DATALOG)
        before = source.text[done:start]
        pieces += [
            "\n" * before.count("\n"),
            " " * len(before.rpartition("\n")[2]),
            line.text[len(_DATALOG) :],
        ]
        done = line.at.offset + len(line.text)
    return Source("".join(pieces), source.name, source.path)
