"""Reads the table of an `input` predicate from an SQLite file, which is never written to."""

import sqlite3
from contextlib import closing
from pathlib import Path

from twinrun.languages.mirrorql.embedded import is_value
from twinrun.languages.mirrorql.syntax import Predicate, Row, type_of
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion

_NAMES = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"


def read_table(path: Path, predicate: Predicate) -> tuple[Row, ...]:
    if not path.is_file():
        raise Rejected("file", f"there is no facts folder or SQLite file {path}")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            name = _stored_name(database, path, predicate)
            # SQL has no parameter for a table, so the name is one that the file itself lists, quoted.
            cursor = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
            columns, rows = [column[0] for column in cursor.description], tuple(cursor)
    except sqlite3.Error as error:
        raise Rejected("file", f"cannot read {path} as an SQLite file: {error}", predicate.at) from None
    _check_shape(f"table {name!r} of {path}", columns, rows, predicate)
    return rows


def _stored_name(database: sqlite3.Connection, path: Path, predicate: Predicate) -> str:
    for (name,) in database.execute(f"{_NAMES} AND name = ? COLLATE NOCASE", (predicate.table,)):
        return str(name)
    hint = suggestion(predicate.table, [name for (name,) in database.execute(_NAMES)])
    raise Rejected("input", f"{path} has no table {predicate.table!r}{hint}", predicate.at)


def _check_shape(table: str, columns: list[str], rows: tuple[Row, ...], predicate: Predicate) -> None:
    if len(columns) != len(predicate.parameters):
        message = (
            f"{table} has {len(columns)} column(s), but {predicate.name} has {len(predicate.parameters)}"
        )
        raise Rejected("input", message, predicate.at)
    for index, parameter in enumerate(predicate.parameters):
        for number, row in enumerate(rows, 1):
            if not is_value(cell := row[index]) or type_of(cell) != parameter.type:
                shown = "NULL" if cell is None else repr(cell)[:60]
                wanted = "a 32-bit integer" if parameter.type == "int" else "text"
                found = f"row {number} of {table} has {shown} in column {columns[index]!r}"
                raise Rejected("input", f"{found}, which must be {wanted}", parameter.at)
