"""A plan as a function of nested loops, which gathers the rows that it derives and adds them in batches."""

from collections.abc import Callable, Container, Sequence
from functools import partial

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Constant, Term
from twinrun.optimized.datalog.matching import matches
from twinrun.optimized.datalog.native import arithmetic, grouping, intersections, projection, totals
from twinrun.optimized.datalog.native.ir import Function
from twinrun.optimized.datalog.native.loops import Loops
from twinrun.optimized.datalog.native.maps import MapHeader
from twinrun.optimized.datalog.native.sets import SetHeader
from twinrun.optimized.datalog.native.storage import Storage
from twinrun.optimized.datalog.native.terms import builds_record
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fold, Plan, Scan, Step
from twinrun.optimized.datalog.rules import variables_of

_MOST_BATCHED_CELLS = 1 << 14
"""A batch is on the stack."""
_LONGEST_INTERSECTION = 16


class RuleWriter:
    def __init__(self, name: str, plan: Plan, growing: Container[str], storage: Storage) -> None:
        self._f = Function(name)
        self._storage = storage
        self._plan = plan
        self._growing = growing
        self._loops = Loops(self._f, plan.clause.kinds, growing, storage)
        self._terms = self._loops.terms
        self._values = self._terms.bindings

    def function(self) -> Function:
        f, loops, storage, head = self._f, self._loops, self._storage, self._plan.clause.head
        done, width = loops.next, storage.relation(head.relation).width
        # A head that builds records waits for its batch, while the slots of the records are fetched.
        waiting = list(dict.fromkeys(variables_of(head.args))) if any(map(builds_record, head.args)) else []
        stride = max(width, len(waiting))
        size = max(1, min(storage.heap.sizes.batch, _MOST_BATCHED_CELLS // stride))
        batch, gathered = f.slot(f"[{size * (len(waiting) or width)} x i32]"), f.slot("i64", 0)
        storage.gauge.emit_fetch(f, loops.left)
        self._body()
        for term in head.args if waiting else ():
            self._terms.foresee(term, loops.next)
        cells = [self._values[name] for name in waiting] or [loops.value(term) for term in head.args] or ["0"]
        f.write(f.row(batch, len(cells), f.load("i64", gathered)), cells)
        with f.when(f.let(f"icmp eq i64 {f.increase(gathered)}, {size}")):
            self._flush(batch, str(size), size, waiting)
            f.store("i64", 0, gathered)
        f.jump(loops.next)
        f.begin(done)
        self._flush(batch, f.load("i64", gathered), size, waiting)
        storage.gauge.emit_return(f, loops.left)
        return f

    def _body(self) -> None:
        plan, storage, loops = self._plan, self._storage, self._loops
        found = projection.find(plan, self._growing, lambda name: storage.relation(name).width)
        if found is None or not storage.context.enabled("projection"):
            self._steps(plan.steps)
            return
        storage.context.fire("projection")
        place, live = found
        self._steps(plan.steps[:place])
        key, seen = [self._values[name] for name in live], storage.scratch_map(len(live), 0)
        loops.fetch_ahead(seen.header.pointer, seen.layout.width, key)
        projection.emit_skip(self._f, seen, key, storage.heap.sizes.trial, repeated=loops.next)
        self._steps(plan.steps[place:])

    def _flush(self, batch: str, count: str, size: int, waiting: Sequence[str]) -> None:
        """Adds a batch of rows, or of values for the waiting variables."""
        f, head = self._f, self._plan.clause.head
        if waiting:
            rows, made = f.slot(f"[{size * len(head.args)} x i32]"), f.slot("i64", 0)
            with f.each(count) as (index, following):
                cells = f.read(f.row(batch, len(waiting), index), range(len(waiting)))
                self._values.update(zip(waiting, cells, strict=True))
                cells = [self._terms.value(term, following) for term in head.args]
                f.write(f.row(rows, len(cells), f.load("i64", made)), cells)
                f.increase(made)
            batch, count = rows, f.load("i64", made)
        self._storage.emit_insertion(f, head.relation, batch, count)

    def _steps(self, steps: Sequence[Step]) -> None:
        loops, place = self._loops, 0
        while place < len(steps):
            if taken := self._intersect(steps[place : place + _LONGEST_INTERSECTION]):
                place += taken
                continue
            step, place = steps[place], place + 1
            match step:
                case Scan(passes="each"):
                    loops.scan(step, steps[place] if place < len(steps) else None)
                case Scan():
                    loops.check(step)
                case Assign(variable, term):
                    self._values[variable] = loops.value(term)
                case Comparison(op, left, right):
                    self._f.require(self._terms.holds(op, left, right, loops.next), loops.next)
                case Enumerate():
                    self._enumerate(step)
                case Matching():
                    self._match(step)
                case Fold():
                    self._fold(step)

    def _intersect(self, steps: Sequence[Step]) -> int:
        """How many of the steps it has taken."""
        storage = self._storage
        found = intersections.find(steps, storage.is_eqrel, only_cycles=not storage.heap.sizes.eager)
        if found is None or not storage.context.enabled("generic-join"):
            return 0
        storage.context.fire("generic-join")
        chosen = self._loops.intersect(found.variable, found.sides)
        self._steps(found.filters)
        self._loops.confirm(found.sides, chosen)
        return len(found.sides) + len(found.filters)

    def _enumerate(self, step: Enumerate) -> None:
        f, loops, numbers = self._f, self._loops, step.range
        signed = self._plan.clause.kinds[numbers.variable] == "number"
        terms: list[Term] = [term for term in (numbers.start, numbers.stop, numbers.step) if term]
        start, stride, length = arithmetic.progression(f, list(map(loops.value, terms)), signed)
        if step.bound:
            distance = f.let(
                f"sub i64 {arithmetic.widened(f, self._values[numbers.variable], signed)}, {start}"
            )
            loops.require(f"eq i64 {f.let(f'srem i64 {distance}, {stride}')}, 0")
            index = f.let(f"sdiv i64 {distance}, {stride}")
            loops.require(f"sge i64 {index}, 0")
            loops.require(f"slt i64 {index}, {length}")
        else:
            index, loops.next = f.loop(0, length, loops.next)
            loops.outer = None
            loops.spend(1)
            number = f.let(f"add i64 {start}, {f.let(f'mul i64 {index}, {stride}')}")
            self._values[numbers.variable] = f.let(f"trunc i64 {number} to i32")

    def _match(self, step: Matching) -> None:
        cells = self._loops.value(step.pattern), self._loops.value(step.text)
        test = partial(matches, spend=self._storage.meter.spend)
        ask = partial(self._terms.call, test, ["symbol"] * 2, cells)
        # Pairs of pattern and text could fill the memory, but texts alone cannot.
        answer, is_valid = self._remembered(cells[1:], ask) if isinstance(step.pattern, Constant) else ask()
        self._loops.require(f"ne i32 {is_valid}, 0")
        self._loops.require(f"eq i32 {answer}, {int(step.wanted)}")

    def _fold(self, step: Fold) -> None:
        loops, context = self._loops, self._storage.context
        failed, key = loops.next, [self._values[name] for name in step.outer] or ["0"]
        if context.enabled("grouping") and (steps := grouping.one_pass(step, self._storage.is_eqrel)):
            context.fire("grouping")
            value, is_defined = self._grouped(step, steps, key)
        else:
            if context.enabled("grouping") and (found := grouping.by_class(step, self._storage.is_eqrel)):
                context.fire("grouping")
                relation, place = found
                key[place] = loops.class_of(relation, key[place])
            value, is_defined = self._remembered(key, partial(self._aggregate, step))
        self._values[step.variable], loops.next = value, failed
        loops.require(f"ne i32 {is_defined}, 0")

    def _remembered(self, key: Sequence[str], compute: Callable[[], list[str]]) -> list[str]:
        """The two cells that `compute` gives. Its code runs once for each key, and a map keeps the result."""
        f, results, outer = self._f, self._storage.scratch_map(len(key), 2), self._loops.outer
        self._loops.fetch_ahead(results.header.pointer, results.layout.width, key)
        state, is_new = results.layout.emit_claim(f, results.header.pointer, key)
        with f.when(is_new):
            self._loops.outer = None
            f.write(state, compute())
        self._loops.outer = outer
        return f.read(state, (0, 1))

    def _aggregate(self, step: Fold) -> list[str]:
        """The result, and whether there is one."""
        f, loops = self._f, self._loops
        state, is_empty = loops.on_stack(["0"] * totals.width(step.op)), f.slot("i1", "true")
        loops.next = done = f.label()
        self._solutions(step, step.steps)
        self._add(step, state, f.load("i1", is_empty))
        f.store("i1", "false", is_empty)
        f.jump(loops.next)
        f.begin(done)
        return totals.result(f, step.op, state, f.load("i1", is_empty))

    def _grouped(self, step: Fold, steps: Sequence[Step], key: Sequence[str]) -> list[str]:
        """The same from a map of all the groups, which is filled when the first is asked for."""
        f, loops = self._f, self._loops
        groups = self._storage.scratch_map(len(key), totals.width(step.op))
        header, layout = groups.header.pointer, groups.layout
        bindings, outer = dict(self._values), loops.outer
        with f.when(f.let(f"icmp eq i64 {MapHeader.get(f, header, 'is_complete')}, 0")):
            loops.next = done = f.label()
            self._solutions(step, steps)
            group = [self._values[name] for name in step.outer]
            loops.fetch_ahead(header, layout.width, group)
            self._add(step, *layout.emit_claim(f, header, group))
            f.jump(loops.next)
            f.begin(done)
            f.store("i64", 1, MapHeader.at(f, header, "is_complete"))
        self._values.update(bindings)
        loops.outer = outer
        loops.fetch_ahead(header, layout.width, key)
        return totals.result(f, step.op, *layout.emit_find(f, header, key))

    def _solutions(self, step: Fold, steps: Sequence[Step]) -> None:
        f = self._f
        self._steps(steps)
        if step.distinct is not None:
            solution = [self._values[name] for name in (*step.outer, *step.distinct)] or ["0"]
            seen = self._storage.scratch_relation(len(solution))
            before = SetHeader.get(f, seen.header.pointer, "count")
            seen.emit_insertion(f, self._loops.on_stack(solution), 1)
            self._loops.require(f"ne i64 {SetHeader.get(f, seen.header.pointer, 'count')}, {before}")

    def _add(self, step: Fold, state: str, is_first: str) -> None:
        value = "1" if step.target is None else self._values[step.target]
        best = partial(
            self._terms.extreme, step.op, kind=self._plan.clause.kinds.get(step.target or "", "number")
        )
        totals.add(self._f, step.op, state, value, is_first, best)
