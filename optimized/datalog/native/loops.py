"""The scans of a plan, as the nested loops of one function."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from twinrun.languages.datalog.syntax import Term, Variable
from twinrun.optimized.datalog.native import sets
from twinrun.optimized.datalog.native.hashing import Slots
from twinrun.optimized.datalog.native.indexes import Index, Sieve
from twinrun.optimized.datalog.native.intersections import Side
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.relations import PackedRelation
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.native.terms import Terms
from twinrun.optimized.datalog.plans import Scan, Step


@dataclass(frozen=True, slots=True)
class Sweep:
    """A loop over a relation's rows. A lookup right inside it can see its later keys coming."""

    rows: str
    cells: list[str]
    index: str
    end: str


class Loops:
    """A step that fails jumps to `next`, which goes on with the innermost loop that is open."""

    def __init__(
        self, f: Function, kinds: Mapping[str, str], growing: Container[str], storage: Storage
    ) -> None:
        self.next = f.label()
        self.left = f.slot("i64")
        self.spend = partial(storage.gauge.emit_charge, f, self.left)
        self.terms = Terms(f, kinds, storage, self.spend)
        self.outer: Sweep | None = None
        self._f = f
        self._growing = growing
        self._storage = storage
        self._values = self.terms.bindings

    def check(self, scan: Scan) -> None:
        f, failed, passed = self._f, self.next, self._f.label()
        matched, self.next = (passed, failed) if scan.passes == "some" else (failed, passed)
        outer = self.outer
        self.scan(scan)
        f.jump(matched)
        f.begin(passed)
        self.next, self.outer = failed, outer

    def scan(self, scan: Scan, following: Step | None = None) -> None:
        if self._storage.is_eqrel(scan.relation):
            self._scan_classes(scan)
        else:
            self._scan(scan, self._sieve(scan, following))

    def _scan(self, scan: Scan, sieve: Sieve | None = None) -> None:
        relation = self._storage.relation(scan.relation)
        key = [self.value(term) for term in scan.key]
        # The set has the rows of this round too, and an index has not.
        if len(key) == relation.width and not (scan.relation in self._growing and self._storage.in_rounds):
            self._find_row(scan, relation, key)
        elif key:
            self._look_up(scan, self._storage.index(scan, sieve), key)
        else:
            self._sweep(scan, relation)

    def _find_row(self, scan: Scan, relation: PackedRelation, row: Sequence[str]) -> None:
        f, header = self._f, relation.header.pointer
        relation.build_set()
        if self._foresees(row):
            with f.when(f.let(f"icmp eq i64 {SetHeader.get(f, header, 'box')}, 0")):
                self.fetch_ahead(header, relation.width, row)
        found = f.let(
            f"call i64 {sets.membership(relation.width).pointer}(ptr {header}, ptr {self.on_stack(row)})"
        )
        self.spend(f.let(f"add i64 {found if scan.reads_rows else 0}, 1"))
        self.require(f"ne i64 {found}, 0")

    def _look_up(self, scan: Scan, table: Index, key: Sequence[str]) -> None:
        f = self._f
        self.fetch_ahead(table.header.pointer, table.slot_width, key)
        payloads, count = table.emit_lookup(f, key)
        index = self._open(scan, "0", count)
        if scan.reads_rows:
            self._take(scan, payloads, table.shape.payload, index)

    def _sweep(self, scan: Scan, relation: PackedRelation) -> None:
        f, header = self._f, relation.header.pointer
        end = SetHeader.get(f, header, "visible")
        index = self._open(scan, SetHeader.get(f, header, "fresh") if scan.delta else "0", end)
        if scan.reads_rows:
            # Adding a batch may move the rows, so their address is read for each.
            rows = SetHeader.get(f, header, "rows", "ptr")
            cells = self._take(scan, rows, range(relation.width), index)
            self.outer = Sweep(rows, cells, index, end) if scan.passes == "each" else None

    def _open(self, scan: Scan, first: str, end: str) -> str:
        """The work is one for a lookup, and one for each of its rows."""
        f = self._f
        self.spend(f.let(f"add i64 {f.let(f'sub i64 {end}, {first}')}, 1") if scan.reads_rows else 1)
        index, self.next = f.loop(first, end, self.next)
        self.outer = None
        return index

    def _take(self, scan: Scan, rows: str, columns: Sequence[int], index: str) -> list[str]:
        """Binds and tests one of the rows, which hold the given columns, and gives its cells."""
        cells = self._f.read(self._f.row(rows, len(columns), index), range(len(columns)))
        self._bind(scan, dict(zip(columns, cells, strict=True)))
        return cells

    def _bind(self, scan: Scan, cells: Mapping[int, str]) -> None:
        self._values.update({name: cells[column] for name, column in scan.binds.items()})
        for column, term in scan.tests:
            self.require(f"eq i32 {cells[column]}, {self.value(term)}")

    def _scan_classes(self, scan: Scan) -> None:
        """A pair is two values of one class, and a new pair has its new value on either side."""
        f, name, shared = self._f, scan.relation, Variable("$class")
        used = [*scan.columns, *scan.binds.values(), *[column for column, _ in scan.tests]]
        first = used[0] if used else 0
        if scan.key:
            self._scan(Scan(name, (0,), scan.key[:1], {shared.name: 1}, [], "each"))
            one = self.value(scan.key[0])
        else:
            self._scan(Scan(name, (), [], {"$one": 0, shared.name: 1}, [], "each", scan.delta))
            one = self._values["$one"]
        other = one
        if len(scan.key) == 2:
            self._scan(Scan(name, (0,), scan.key[1:], {}, [(1, shared)], "each"))
        elif 1 - first in used:
            self._scan(Scan(name, (1,), [shared], {"$other": 0}, [], "each"))
            other = self._values["$other"]
            if scan.delta:
                side, self.next = f.loop(0, "2", self.next)
                swaps, pairs = f.let(f"icmp eq i64 {side}, 1"), ((other, one), (one, other))
                one, other = [f.let(f"select i1 {swaps}, i32 {a}, i32 {b}") for a, b in pairs]
        self._bind(scan, {first: one, 1 - first: other})

    def class_of(self, name: str, value: str) -> str:
        """In a finished eqrel. A value that is in none stands for itself, since it names none either."""
        f, table = self._f, self._storage.index(Scan(name, (0,), [], {}, [], "each"))
        self.fetch_ahead(table.header.pointer, table.slot_width, [value])
        own, count = table.emit_lookup(f, [value])
        return f.let(f"select i1 {f.let(f'icmp eq i64 {count}, 0')}, i32 {value}, i32 {f.load('i32', own)}")

    def intersect(self, variable: str, sides: Sequence[Side]) -> str:
        """Binds the variable to each value of the side that has the fewest, and gives that side's place."""
        f = self._f
        fewest: list[str] = []
        for place, side in enumerate(sides):
            table, key = self._storage.index(side.candidates), list(map(self.value, side.candidates.key))
            self.fetch_ahead(table.header.pointer, table.slot_width, key)
            payloads, count = table.emit_lookup(f, key)
            columns = table.shape.payload
            first = f.cell(payloads, columns.index(side.candidates.binds[variable]))
            own = [count, first, str(len(columns)), str(place)]
            if fewest:
                wins = f.let(f"icmp slt i64 {count}, {fewest[0]}")
                choices = zip(("i64", "ptr", "i64", "i64"), own, fewest, strict=True)
                own = [f.let(f"select i1 {wins}, {kind} {a}, {kind} {b}") for kind, a, b in choices]
            fewest = own
        count, first, stride, chosen = fewest
        self.spend(len(sides) - 1)
        index = self._open(sides[0].candidates, "0", count)
        self._values[variable] = f.load("i32", f.row(first, 1, f.let(f"mul i64 {index}, {stride}")))
        return chosen

    def confirm(self, sides: Sequence[Side], chosen: str) -> None:
        """Asks the other sides for the value."""
        for place, side in enumerate(sides):
            with self._f.when(self._f.let(f"icmp ne i64 {chosen}, {place}")):
                self.check(replace(side.test, passes="some"))

    def _sieve(self, scan: Scan, following: Step | None) -> Sieve | None:
        """A row of a growing relation that has no partner in the next scan, of a finished one, never will.

        Finding that out once, as the row enters the index, saves finding it out on every visit.
        """
        if not isinstance(following, Scan) or following.passes == "none" or not scan.key:
            return None
        if scan.relation not in self._growing or following.relation in self._growing:
            return None
        if self._storage.is_eqrel(following.relation):
            return None
        columns = [
            scan.binds[t.name] for t in following.key if isinstance(t, Variable) and t.name in scan.binds
        ]
        if not 0 < len(columns) == len(following.key) < self._storage.relation(following.relation).width:
            return None
        return Sieve(self._storage.index(following), tuple(columns))

    def _foresees(self, key: Sequence[str]) -> bool:
        return self.outer is not None and all([cell in self.outer.cells for cell in key])

    def fetch_ahead(self, header: str, slot_width: int, key: Sequence[str]) -> None:
        if (outer := self.outer) and self._foresees(key):
            places = [outer.cells.index(cell) for cell in key]
            slots = Slots.of(self._f, header, slot_width)
            slots.fetch_ahead(outer.rows, len(outer.cells), places, outer.index, outer.end)

    def value(self, term: Term) -> str:
        return self.terms.value(term, undefined=self.next)

    def on_stack(self, cells: Sequence[str]) -> str:
        self._f.write(row := self._f.slot(f"[{len(cells)} x i32]"), cells)
        return row

    def require(self, comparison: str) -> None:
        self._f.require(self._f.let(f"icmp {comparison}"), self.next)
