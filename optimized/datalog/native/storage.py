"""All that machine code keeps for one evaluation: relations, their indexes, and the numbers of symbols."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Rows, Table
from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.native.gauge import Gauge
from twinrun.optimized.datalog.native.indexes import Index, Shape, Sieve
from twinrun.optimized.datalog.native.matching import Matcher
from twinrun.optimized.datalog.native.memory import Heap, Sizes
from twinrun.optimized.datalog.native.relations import PackedRelation
from twinrun.optimized.datalog.native.results import PackedRows
from twinrun.optimized.datalog.native.symbols import Symbols
from twinrun.optimized.datalog.plans import Scan

_LOADED_AT_ONCE = 1 << 16


class Storage:
    def __init__(self, database: Database, sizes: Sizes, context: Context) -> None:
        self.heap = Heap(sizes)
        self.gauge = Gauge(database.meter)
        self.symbols = Symbols()
        self.matcher = Matcher(self.symbols, database.meter)
        self.indexes_in_use: dict[Index, str] = {}
        """Those of the stratum that is being compiled, each with its relation."""
        self._database = database
        self._context = context
        self._relations: dict[str, PackedRelation] = {}
        self._indexes: dict[tuple[str, Shape, Sieve | None], Index] = {}
        self._scratch: list[Index | PackedRelation] = []

    def relation(self, name: str) -> PackedRelation:
        """With the rows that it has so far. Whoever needs its set must build it."""
        if name not in self._relations:
            kinds = self._database.relations[name].kinds
            relation = PackedRelation(len(kinds), self.heap, self._context)
            for rows in self._database.contents(name):
                for length, columns in _by_column(rows):
                    relation.insert(self._packed(length, columns, kinds))
            relation.header.visible = relation.header.count
            relation.drop_set()
            self._relations[name] = relation
        return self._relations[name]

    def _packed(self, length: int, columns: Iterable[Any], kinds: Sequence[Kind]) -> "array[int]":
        cells = array("i", [0]) * (length * max(len(kinds), 1))
        for place, (column, kind) in enumerate(zip(columns, kinds, strict=True)):
            cells[place :: len(kinds)] = (
                array("i", column) if kind == "number" else self.symbols.numbers(column)
            )
        return cells

    def index(self, scan: Scan, sieve: Sieve | None = None) -> Index:
        """For a scan with a key. If it only asks whether there is a row, the index has no payload."""
        width = self.relation(scan.relation).width
        others = [column for column in range(width) if column not in scan.columns and scan.reads_rows]
        shape = Shape(width, scan.columns, tuple(others))
        if (identity := (scan.relation, shape, sieve)) not in self._indexes:
            self._indexes[identity] = Index(shape, self.heap, sieve)
        self.indexes_in_use[self._indexes[identity]] = scan.relation
        return self._indexes[identity]

    def scratch_index(self, keys: int, values: int) -> Index:
        shape = Shape(keys + values, tuple(range(keys)), tuple(range(keys, keys + values)))
        self._scratch.append(index := Index(shape, self.heap))
        return index

    def scratch_relation(self, arity: int) -> PackedRelation:
        self._scratch.append(relation := PackedRelation(arity, self.heap, self._context))
        return relation

    def finish(self, names: Iterable[str]) -> None:
        """Ends a stratum. Its relations lose their sets, most of their memory, until one is asked for."""
        self._scratch.clear()
        self.indexes_in_use.clear()
        for name in names:
            relation = self._relations[name]
            limits.check_rows(relation.header.count, limits.MAX_NATIVE_ROWS)
            relation.drop_set()
            kinds = self._database.relations[name].kinds
            self._database.finish(name, PackedRows(relation.rows, relation.header.count, kinds, self.symbols))


def _by_column(rows: Rows) -> Iterator[tuple[int, Iterable[Any]]]:
    if isinstance(rows, Table):
        yield len(rows), rows.columns
    else:
        remaining = iter(rows)
        while some := list(islice(remaining, _LOADED_AT_ONCE)):
            yield len(some), zip(*some, strict=True)
