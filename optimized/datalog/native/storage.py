"""All that machine code keeps for one evaluation: relations, their indexes, and the numbers of values."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Kind
from twinrun.languages.datalog.rows import Rows, Spans, Table
from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.native.callbacks import Callback
from twinrun.optimized.datalog.native.classes import PackedClasses
from twinrun.optimized.datalog.native.gauge import Gauge
from twinrun.optimized.datalog.native.indexes import Index, Shape, Sieve
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.maps import Map
from twinrun.optimized.datalog.native.memory import Heap, Sizes
from twinrun.optimized.datalog.native.reading import read_columns
from twinrun.optimized.datalog.native.relations import PackedRelation
from twinrun.optimized.datalog.native.results import PackedPairs, PackedRows
from twinrun.optimized.datalog.native.values import Values
from twinrun.optimized.datalog.plans import Fixpoint, Scan

_LOADED_AT_ONCE = 1 << 16


class Storage:
    def __init__(self, database: Database, sizes: Sizes, context: Context) -> None:
        self.heap = Heap(sizes)
        self.meter = database.meter
        self.gauge = Gauge(database.meter)
        self.values = Values(self.heap)
        self.context = context
        self.indexes_in_use: dict[Index, str] = {}
        """Those of the stratum that is being compiled, each with its relation."""
        self._database = database
        self._relations: dict[str, PackedRelation] = {}
        self._classes: dict[str, PackedClasses] = {}
        self._indexes: dict[tuple[str, Shape, Sieve | None], Index] = {}
        self._scratch: list[object] = []
        self.in_rounds = False
        self._is_recursive = False

    def is_eqrel(self, name: str) -> bool:
        return self._database.relations[name].eqrel

    def relation(self, name: str) -> PackedRelation:
        """With the rows that it has so far, or an eqrel's members. Whoever needs its set must build it."""
        if name not in self._relations:
            kinds = self._database.relations[name].kinds
            parts = (
                self._packed(length, columns, kinds)
                for rows in self._database.sources(name)
                for length, columns in _by_column(rows)
            )
            if self.is_eqrel(name):
                self._classes[name] = classes = PackedClasses(self.heap)
                for cells in parts:
                    classes.insert(cells)
                self._list_members(name)
            else:
                self._relations[name] = self._filled(len(kinds), parts)
        return self._relations[name]

    def _filled(self, arity: int, parts: Iterable["array[int]"]) -> PackedRelation:
        relation = PackedRelation(arity, self.heap, self.context)
        for cells in parts:
            relation.insert(cells)
        relation.header.visible = relation.header.count
        relation.drop_set()
        return relation

    def _list_members(self, name: str) -> int:
        """Gives each value of an eqrel one row, and gives the number of pairs."""
        members, pairs = self._classes[name].members()
        self._relations[name] = self._filled(2, [members])
        self._indexes = {identity: index for identity, index in self._indexes.items() if identity[0] != name}
        return pairs

    def _packed(self, length: int, columns: Sequence[Any], kinds: Sequence[Kind]) -> "array[int]":
        in_bulk = self.context.enabled("bulk-facts")
        if in_bulk and self.heap.sizes.eager and (read := self._read_back(columns, kinds)):
            self.context.fire("bulk-facts")
            columns = read
        cells = array("i", [0]) * (length * max(len(kinds), 1))
        for place, (column, kind) in enumerate(zip(columns, kinds, strict=True)):
            if in_bulk and isinstance(column, Spans):
                self.context.fire("bulk-facts")
                cells[place :: len(kinds)] = self.values.cells_in_place(column)
            else:
                cells[place :: len(kinds)] = self.values.cells(column, kind)
        return cells

    def _read_back(self, columns: Sequence[Any], kinds: Sequence[Kind]) -> Sequence[Any] | None:
        """The rows by way of a fact file's text, so that generated cases test the reader of large files."""
        if "record" in kinds:
            return None
        lines = ["\t".join(map(str, row)) for row in zip(*columns, strict=True)]
        if any(["\n" in line for line in lines]) or not all(lines):
            return None
        text = "\n".join(lines)
        return read_columns(text, 0, len(text), "\t", kinds, self.heap.sizes.batch)

    def begin(self, fixpoint: Fixpoint) -> None:
        self.in_rounds = self._database.relations[fixpoint.relations[0]].in_rounds
        self._is_recursive = bool(fixpoint.recursive)
        for name in fixpoint.relations:
            self.relation(name).header.visible = 0
            self.relation(name).build_set()

    def emit_insertion(self, f: Function, name: str, rows: str, count: object) -> None:
        relation = self.relation(name)
        if self.is_eqrel(name):
            log = relation.header.pointer if self._is_recursive else None
            self._classes[name].emit_insertion(f, rows, count, log)
        else:
            relation.emit_insertion(f, rows, count)

    def index(self, scan: Scan, sieve: Sieve | None = None) -> Index:
        """For a scan with a key. If it only asks whether there is a row, the index has no payload."""
        width = self.relation(scan.relation).width
        others = [column for column in range(width) if column not in scan.columns and scan.reads_rows]
        shape = Shape(width, scan.columns, tuple(others))
        if (identity := (scan.relation, shape, sieve)) not in self._indexes:
            self._indexes[identity] = Index(shape, self.heap, sieve)
        self.indexes_in_use[self._indexes[identity]] = scan.relation
        return self._indexes[identity]

    def callback(self, function: Callable[..., Any], kinds: Sequence[str]) -> Callback:
        self._scratch.append(callback := Callback(function, kinds, self.values))
        return callback

    def scratch_map(self, keys: int, states: int) -> Map:
        self._scratch.append(scratch := Map(keys, states, self.heap))
        return scratch

    def scratch_relation(self, arity: int) -> PackedRelation:
        self._scratch.append(relation := PackedRelation(arity, self.heap, self.context))
        return relation

    def finish(self, names: Iterable[str]) -> None:
        """Ends a stratum. Its relations lose their sets, most of their memory, until one is asked for."""
        self._scratch.clear()
        self.indexes_in_use.clear()
        for name in names:
            pairs = self._list_members(name) if self.is_eqrel(name) else None
            self._classes.pop(name, None)
            relation = self._relations[name]
            relation.header.visible = relation.header.count
            limits.check_rows(relation.header.count, limits.MAX_NATIVE_ROWS)
            relation.drop_set()
            kinds = self._database.relations[name].kinds
            rows = PackedRows(relation.rows, relation.header.count, kinds, self.values)
            self._database.finish(name, rows if pairs is None else PackedPairs(rows, pairs), rows)


def _by_column(rows: Rows) -> Iterator[tuple[int, Sequence[Any]]]:
    if isinstance(rows, Table):
        yield len(rows), rows.columns
    else:
        remaining = iter(rows)
        while some := list(islice(remaining, _LOADED_AT_ONCE)):
            yield len(some), list(zip(*some, strict=True))
