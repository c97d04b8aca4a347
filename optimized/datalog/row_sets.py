"""A relation in Python: a set of tuples, with hash indexes that are built on first use and then kept up."""

from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any

from twinrun.languages.datalog.rows import Row, Rows
from twinrun.optimized.datalog import limits

Finder = Callable[[Any], Rows | None]
"""From a key to its rows, or to None. A key of one column is a bare value, and a longer one a tuple."""


class RowSet:
    __slots__ = ("_arity", "_indexes", "delta", "rows")

    def __init__(self, arity: int) -> None:
        self.rows: set[Row] = set()
        self.delta: Rows = ()
        self._arity = arity
        self._indexes: dict[tuple[int, ...], dict[Any, list[Row]]] = {}

    def add(self, rows: set[Row]) -> bool:
        """Whether any is new. Those become the delta."""
        self.delta = new = rows - self.rows
        self.rows |= new
        limits.check_rows(len(self.rows), limits.MAX_PYTHON_ROWS)
        for columns, index in self._indexes.items():
            _extend(index, columns, new)
        return bool(new)

    def remove(self, rows: set[Row]) -> None:
        if not rows:
            return
        self.delta = set(self.delta) - rows
        self.rows -= rows
        for columns, index in self._indexes.items():
            for key in set(map(itemgetter(*columns), rows)):
                index[key] = [row for row in index[key] if row not in rows]

    def renew(self) -> None:
        """Count every row as new."""
        self.delta = self.rows

    def finder(self, columns: tuple[int, ...]) -> Finder:
        rows = self.rows
        if len(columns) == self._arity:
            if self._arity == 1:
                return lambda value: ((value,),) if (value,) in rows else None
            return lambda row: (row,) if row in rows else None
        if columns not in self._indexes:
            _extend(self._indexes.setdefault(columns, {}), columns, rows)
        return self._indexes[columns].get


def _extend(index: dict[Any, list[Row]], columns: tuple[int, ...], rows: Iterable[Row]) -> None:
    key_of = itemgetter(*columns)
    for row in rows:
        if (key := key_of(row)) in index:
            index[key].append(row)
        else:
            index[key] = [row]
