"""A plan as a function of nested loops, which gathers the rows that it derives and adds them in batches."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Constant, Term, Variable
from twinrun.optimized.datalog.limits import NATIVE_DISCOUNT
from twinrun.optimized.datalog.native import arithmetic, sets
from twinrun.optimized.datalog.native.indexes import Index, Sieve
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.relations import PackedRelation
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.native.terms import Terms
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fold, Plan, Scan, Step

_MOST_BATCHED_CELLS = 1 << 14
"""A batch is on the stack."""


@dataclass(frozen=True, slots=True)
class _Sweep:
    """A loop over a relation's rows. A lookup right inside it can see its later keys coming."""

    rows: str
    cells: list[str]
    index: str
    end: str


class RuleWriter:
    """A step that fails jumps to `_next`, which goes on with the innermost loop that is open."""

    def __init__(self, name: str, plan: Plan, growing: Container[str], storage: Storage) -> None:
        self._growing = growing
        self._f = Function(name)
        self._storage = storage
        self._plan = plan
        self._terms = Terms(self._f, plan.clause.kinds, storage.symbols)
        self._values = self._terms.bindings
        self._next = self._f.label()
        self._left = self._f.slot("i64")
        self._outer: _Sweep | None = None

    def function(self) -> Function:
        f, plan, done = self._f, self._plan, self._next
        head = self._storage.relation(plan.clause.head.relation)
        size = max(1, min(self._storage.heap.sizes.batch, _MOST_BATCHED_CELLS // head.width))
        batch, gathered = f.slot(f"[{size * head.width} x i32]"), f.slot("i64", 0)
        self._storage.gauge.emit_fetch(f, self._left)
        self._steps(plan.steps)
        cells = [self._value(term) for term in plan.clause.head.args] or ["0"]
        f.write(f.row(batch, head.width, f.load("i64", gathered)), cells)
        with f.when(f.let(f"icmp eq i64 {f.increase(gathered)}, {size}")):
            self._insert(head, batch, size)
            f.store("i64", 0, gathered)
        f.jump(self._next)
        f.begin(done)
        self._insert(head, batch, f.load("i64", gathered))
        self._storage.gauge.emit_return(f, self._left)
        return f

    def _insert(self, relation: PackedRelation, rows: str, count: object) -> None:
        arguments = f"ptr {relation.header.pointer}, ptr {rows}, i64 {count}"
        self._f.call(sets.insertion(relation.width).pointer, arguments)

    def _steps(self, steps: Sequence[Step]) -> None:
        for step, following in zip_longest(steps, steps[1:]):
            match step:
                case Scan(passes="each"):
                    self._scan(step, self._sieve(step, following))
                case Scan():
                    self._check(step)
                case Assign(variable, term):
                    self._values[variable] = self._value(term)
                case Comparison(op, left, right):
                    holds = self._terms.compare(op, self._value(left), self._value(right), like=left)
                    self._f.require(holds, self._next)
                case Enumerate():
                    self._enumerate(step)
                case Matching():
                    self._match(step)
                case Fold():
                    self._fold(step)

    def _check(self, scan: Scan) -> None:
        f, failed, passed = self._f, self._next, self._f.label()
        matched, self._next = (passed, failed) if scan.passes == "some" else (failed, passed)
        self._scan(scan)
        f.jump(matched)
        f.begin(passed)
        self._next = failed

    def _scan(self, scan: Scan, sieve: Sieve | None = None) -> None:
        relation = self._storage.relation(scan.relation)
        key = [self._value(term) for term in scan.key]
        outer, self._outer = self._outer, None
        if len(key) == relation.width:
            self._find_row(scan, relation, key)
        elif key:
            self._look_up(scan, self._storage.index(scan, sieve), key, outer)
        else:
            self._sweep(scan, relation)

    def _find_row(self, scan: Scan, relation: PackedRelation, row: Sequence[str]) -> None:
        relation.build_set()
        arguments = f"ptr {relation.header.pointer}, ptr {self._on_stack(row)}"
        found = self._f.let(f"call i64 {sets.membership(relation.width).pointer}({arguments})")
        self._spend(found if scan.reads_rows else 0)
        self._require(f"ne i64 {found}, 0")

    def _look_up(self, scan: Scan, table: Index, key: Sequence[str], outer: _Sweep | None) -> None:
        f = self._f
        if outer is not None and all([cell in outer.cells for cell in key]):
            places = [outer.cells.index(cell) for cell in key]
            table.emit_fetch_ahead(f, outer.rows, len(outer.cells), places, outer.index, outer.end)
        payloads, count = table.emit_lookup(f, key)
        self._spend(count if scan.reads_rows else 0)
        index, self._next = f.loop(0, count, self._next)
        if scan.reads_rows:
            self._take(scan, payloads, table.shape.payload, index)

    def _sweep(self, scan: Scan, relation: PackedRelation) -> None:
        f, header = self._f, relation.header.pointer
        first = SetHeader.get(f, header, "fresh") if scan.delta else "0"
        end = SetHeader.get(f, header, "visible")
        self._spend(f.let(f"sub i64 {end}, {first}") if scan.reads_rows else 0)
        index, self._next = f.loop(first, end, self._next)
        if scan.reads_rows:
            # Adding a batch may move the rows, so their address is read for each.
            rows = SetHeader.get(f, header, "rows", "ptr")
            cells = self._take(scan, rows, range(relation.width), index)
            self._outer = _Sweep(rows, cells, index, end) if scan.passes == "each" else None

    def _take(self, scan: Scan, rows: str, columns: Sequence[int], index: str) -> list[str]:
        """Binds and tests one of the rows, which hold the given columns, and gives its cells."""
        cells = self._f.read(self._f.row(rows, len(columns), index), range(len(columns)))
        self._values.update({name: cells[columns.index(column)] for name, column in scan.binds.items()})
        for column, term in scan.tests:
            self._require(f"eq i32 {cells[columns.index(column)]}, {self._value(term)}")
        return cells

    def _sieve(self, scan: Scan, following: Step | None) -> Sieve | None:
        """A row of a growing relation that has no partner in the next scan, of a finished one, never will.

        Finding that out once, as the row enters the index, saves finding it out on every visit.
        """
        if not isinstance(following, Scan) or following.passes == "none" or not scan.key:
            return None
        if scan.relation not in self._growing or following.relation in self._growing:
            return None
        columns = [
            scan.binds[t.name] for t in following.key if isinstance(t, Variable) and t.name in scan.binds
        ]
        if not 0 < len(columns) == len(following.key) < self._storage.relation(following.relation).width:
            return None
        return Sieve(self._storage.index(following), tuple(columns))

    def _enumerate(self, step: Enumerate) -> None:
        f, numbers = self._f, step.range
        bounds = [self._value(term) for term in (numbers.start, numbers.stop, numbers.step) if term]
        start, stride, length = arithmetic.progression(f, bounds)
        if step.bound:
            distance = f.let(f"sub i64 {arithmetic.widened(f, self._values[numbers.variable])}, {start}")
            self._require(f"eq i64 {f.let(f'srem i64 {distance}, {stride}')}, 0")
            index = f.let(f"sdiv i64 {distance}, {stride}")
            self._require(f"sge i64 {index}, 0")
            self._require(f"slt i64 {index}, {length}")
        else:
            index, self._next = f.loop(0, length, self._next)
            self._spend(0)
            number = f.let(f"add i64 {start}, {f.let(f'mul i64 {index}, {stride}')}")
            self._values[numbers.variable] = f.let(f"trunc i64 {number} to i32")

    def _match(self, step: Matching) -> None:
        pattern, text = self._value(step.pattern), self._value(step.text)

        def ask() -> list[str]:
            self._spend(NATIVE_DISCOUNT)
            return [self._storage.matcher.emit_match(self._f, pattern, text)]

        # Pairs of pattern and text could fill the memory, but texts alone cannot.
        [matches] = self._remembered([text], 1, ask) if isinstance(step.pattern, Constant) else ask()
        self._require(f"eq i32 {matches}, {int(step.wanted)}")

    def _fold(self, step: Fold) -> None:
        failed = self._next
        outer = [self._values[name] for name in step.outer] or ["0"]
        self._values[step.variable], is_defined = self._remembered(
            outer, 2, lambda: self._aggregate(step, outer)
        )
        self._next = failed
        self._require(f"ne i32 {is_defined}, 0")

    def _remembered(self, key: Sequence[str], width: int, compute: Callable[[], list[str]]) -> list[str]:
        """The cells that `compute` gives. Its code runs once for each key, and an index keeps the result."""
        f, results = self._f, self._storage.scratch_index(len(key), width)
        f.enter(look_up := f.label())
        result, count = results.emit_lookup(f, key)
        with f.when(f.let(f"icmp eq i64 {count}, 0"), then=look_up):
            results.emit_addition(f, self._on_stack([*key, *compute()]), "1")
        return f.read(result, range(width))

    def _aggregate(self, step: Fold, outer: Sequence[str]) -> list[str]:
        """The result, and whether there is one."""
        f = self._f
        adds = step.op in ("count", "sum")
        total, is_defined = f.slot("i32", 0), f.slot("i32", int(adds))
        self._next = done = f.label()
        self._outer = None
        self._steps(step.steps)
        if step.distinct is not None:
            solution = [*outer, *[self._values[name] for name in step.distinct]]
            seen = self._storage.scratch_relation(len(solution))
            before = SetHeader.get(f, seen.header.pointer, "count")
            self._insert(seen, self._on_stack(solution), 1)
            self._require(f"ne i64 {SetHeader.get(f, seen.header.pointer, 'count')}, {before}")
        value = "1" if step.target is None else self._values[step.target]
        if adds or step.target is None:
            f.store("i32", f.let(f"add i32 {f.load('i32', total)}, {value}"), total)
        else:
            is_first = f.let(f"icmp eq i32 {f.load('i32', is_defined)}, 0")
            best = f.let(f"select i1 {is_first}, i32 {value}, i32 {f.load('i32', total)}")
            f.store("i32", self._terms.extreme(step.op, best, value, like=Variable(step.target)), total)
            f.store("i32", 1, is_defined)
        f.jump(self._next)
        f.begin(done)
        self._outer = None
        return [f.load("i32", total), f.load("i32", is_defined)]

    def _value(self, term: Term) -> str:
        return self._terms.value(term, undefined=self._next)

    def _on_stack(self, cells: Sequence[str]) -> str:
        self._f.write(row := self._f.slot(f"[{len(cells)} x i32]"), cells)
        return row

    def _require(self, comparison: str) -> None:
        self._f.require(self._f.let(f"icmp {comparison}"), self._next)

    def _spend(self, rows: object) -> None:
        """One for a lookup, and one for each of its rows."""
        self._storage.gauge.emit_charge(self._f, self._left, self._f.let(f"add i64 {rows}, 1"))
