"""The first back end: it walks a plan as it stands, so a small program waits for no compiler."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.rows import Row, Rows
from twinrun.languages.datalog.syntax import Comparison, Constant, Operation, Term, Variable
from twinrun.optimized.datalog import functors, limits
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.matching import matches
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fold, Plan, Scan, Step


class Interpreter:
    """Runs one plan. A step changes the bindings in place, and yields True each time that they are ready."""

    def __init__(self, plan: Plan, database: Database) -> None:
        self._plan = plan
        self._database = database
        self._meter = database.meter
        self._bindings: dict[str, Any] = {}
        self._folded: dict[tuple[Any, ...], Any] = {}
        self._derived: set[Row] = set()

    def __call__(self, derived: set[Row]) -> None:
        self._derived = derived
        head = self._plan.clause.head.args
        for _ in self._solutions(self._plan.steps):
            if None not in (row := tuple([self._value(term) for term in head])):
                derived.add(row)

    def _solutions(self, steps: Sequence[Step]) -> Iterator[bool]:
        """The loops are kept in a list, so that a body may be of any length."""
        loops: list[tuple[Iterator[bool], int]] = [(iter([True]), 0)]
        while loops:
            loop, following = loops[-1]
            if not next(loop, False):
                loops.pop()
                continue
            for place in range(following, len(steps)):
                step = steps[place]
                if isinstance(step, Scan) and step.passes == "each":
                    loops.append((self._matches(step), place + 1))
                    break
                if isinstance(step, Enumerate) and not step.bound:
                    loops.append((self._count_through(step), place + 1))
                    break
                if not self._holds(step):
                    break
            else:
                yield True

    def _holds(self, step: Step) -> bool:
        match step:
            case Scan():
                return self._has_match(step) == (step.passes == "some")
            case Comparison():
                left, right = self._value(step.left), self._value(step.right)
                return left is not None and right is not None and functors.COMPARISONS[step.op](left, right)
            case Assign():
                self._bindings[step.variable] = value = self._value(step.term)
                return value is not None
            case Fold():
                self._bindings[step.variable] = value = self._fold(step)
                return value is not None
            case Enumerate():
                return self._bindings[step.range.variable] in self._numbers(step)
            case Matching():
                pattern, text = self._value(step.pattern), self._value(step.text)
                return None not in (pattern, text) and matches(pattern, text, self._spend) == step.wanted

    def _candidates(self, scan: Scan) -> Rows:
        store = self._database.store(scan.relation)
        if not scan.columns:
            return store.delta if scan.delta else store.rows
        key = [self._value(term) for term in scan.key]
        return store.finder(scan.columns)(key[0] if len(key) == 1 else tuple(key)) or ()

    def _has_match(self, scan: Scan) -> bool:
        if scan.reads_rows:
            return next(self._matches(scan), False)
        self._spend(1)
        return bool(self._candidates(scan))

    def _matches(self, scan: Scan) -> Iterator[bool]:
        rows = self._candidates(scan)
        self._spend(1 + len(rows))
        bindings, binds, tests = self._bindings, scan.binds.items(), scan.tests
        for row in rows:
            for name, column in binds:
                bindings[name] = row[column]
            if not tests or all([row[column] == self._value(term) for column, term in tests]):
                yield True

    def _numbers(self, step: Enumerate) -> Iterable[Any]:
        bounds = [self._value(term) for term in (step.range.start, step.range.stop, step.range.step) if term]
        return range(0) if None in bounds else functors.numbers(*bounds)

    def _count_through(self, step: Enumerate) -> Iterator[bool]:
        for number in self._numbers(step):
            self._spend(1)
            self._bindings[step.range.variable] = number
            yield True

    def _fold(self, step: Fold) -> Any:
        bindings = self._bindings
        key = (step, *[bindings[name] for name in step.outer])
        if key not in self._folded:
            values: dict[object, Any] = {}
            for serial, _ in enumerate(self._solutions(step.steps)):
                solution = serial if step.distinct is None else tuple([bindings[v] for v in step.distinct])
                values[solution] = step.target and bindings[step.target]
                limits.check_rows(len(values), limits.MAX_PYTHON_ROWS)
            self._folded[key] = functors.fold(step.op, values.values())
        return self._folded[key]

    def _value(self, term: Term) -> Any:
        if isinstance(term, Variable):
            return self._bindings[term.name]
        if isinstance(term, Constant):
            return term.value
        assert isinstance(term, Operation)
        args = [self._value(arg) for arg in term.args]
        if None in args:
            return None
        value = functors.OPERATIONS[term.op](*args)
        if term.op == "cat":
            self._spend(len(value) >> 4)
        return value

    def _spend(self, work: int) -> None:
        self._meter.left -= work
        if self._meter.left < 0:
            self._meter.settle(len(self._derived))
