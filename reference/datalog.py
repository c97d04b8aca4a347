"""The reference for Datalog: apply every rule to everything, in nested loops, until nothing changes."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from twinrun.languages.context import Context
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.core import (
    Absence,
    Aggregation,
    Checked,
    Clause,
    Condition,
    Enumeration,
    Matching,
    Stratum,
)
from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Constant,
    Operation,
    Program,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.outcome import LimitReached, Outcome

MAX_ROWS = 10_000_000
MAX_SYMBOL_LENGTH = 1_000_000
_STEP = 20
"""Fuel is counted in rows looked at. Trying a condition takes as long as looking at this many."""
_MOST_NESTED_LOOPS = 100
"""Each takes stack, so a longer body is evaluated in pieces."""

Binding = dict[str, Value]

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": eq,
    "!=": ne,
    "<": lt,
    "<=": le,
    ">": gt,
    ">=": ge,
}


def evaluate(program: Program, context: Context) -> Outcome:
    checked = analyse(program)
    model = _Model(checked, context)
    for stratum in checked.strata:
        model.saturate(stratum)
    answer: dict[str, set[Row] | int] = {name: model.rows[name] for name in checked.outputs}
    return Outcome("ok", answer | {name: len(model.rows[name]) for name in checked.counted})


class _Model:
    def __init__(self, program: Checked, context: Context) -> None:
        self.rows = {name: set(program.facts.get(name, ())) for name in program.relations}
        for table in program.tables:
            self.rows[table.relation].update(table)
        self._program = program
        self._context = context
        self._spent = 0

    def saturate(self, stratum: Stratum) -> None:
        """Apply every rule, until nothing that they read has changed."""
        eqrels = [name for name in stratum.relations if self._program.relations[name].eqrel]
        read = {part.relation for clause in stratum.clauses for part in clause.body if type(part) is Atom}
        while True:
            derived = [(clause.head.relation, self._consequences(clause)) for clause in stratum.clauses]
            derived += [(name, self._equivalences(self.rows[name])) for name in eqrels]
            grown = {name for name, rows in derived if not rows <= self.rows[name]}
            for name, rows in derived:
                self.rows[name] |= rows
                _check_size(self.rows[name])
            if grown.isdisjoint(read.union(eqrels)):
                return

    def _consequences(self, clause: Clause) -> set[Row]:
        rows: set[Row] = set()
        for binding in self._solutions(clause.body, {}):
            row: list[Any] = [self._value(arg, binding) for arg in clause.head.args]
            if None not in row:
                rows.add(tuple(row))
                _check_size(rows)
        return rows

    def _equivalences(self, pairs: set[Row]) -> set[Row]:
        """One step of reflexivity, symmetry and transitivity."""
        self._spend(len(pairs) ** 2)
        step: set[Row] = {pair for a, b in pairs for pair in ((a, a), (b, b), (b, a))}
        return step | {(a, d) for a, b in pairs for c, d in pairs if b == c}

    def _solutions(self, body: Sequence[Condition], binding: Binding) -> Iterable[Binding]:
        """Nested loops, one for each condition."""
        bindings: Iterable[Binding] = [binding]
        for depth, condition in enumerate(body, 1):
            bindings = self._extensions(condition, bindings)
            if depth % _MOST_NESTED_LOOPS == 0:
                bindings = list(bindings)
        return bindings

    def _extensions(self, condition: Condition, bindings: Iterable[Binding]) -> Iterator[Binding]:
        """Each way to extend each binding so that the condition holds."""
        for binding in bindings:
            self._spend(_STEP)
            match condition:
                case Atom():
                    rows, places = self._matching(condition, binding)
                    for row in rows:
                        extended = binding.copy()
                        for name, column in places.items():
                            extended[name] = row[column]
                        yield extended
                case Absence():
                    if not self._matching(condition.atom, binding)[0]:
                        yield binding
                case Comparison(op, left, right):
                    if isinstance(left, Variable) and left.name not in binding:
                        yield from _assigned(left.name, self._value(right, binding), binding)
                    elif isinstance(right, Variable) and right.name not in binding:
                        yield from _assigned(right.name, self._value(left, binding), binding)
                    else:
                        a, b = self._value(left, binding), self._value(right, binding)
                        if a is not None and b is not None and _COMPARISONS[op](a, b):
                            yield binding
                case Matching(pattern, text, wanted):
                    a, b = self._value(pattern, binding), self._value(text, binding)
                    if isinstance(a, str) and isinstance(b, str) and _matches(a, b) == wanted:
                        yield binding
                case Enumeration(name, start, stop, step):
                    for number in _range([self._value(end, binding) for end in (start, stop, step) if end]):
                        self._spend(_STEP)
                        yield from _assigned(name, number, binding)
                case Aggregation(name, op, target, body, _, local):
                    solutions = {tuple([s[v] for v in local]): s for s in self._solutions(body, binding)}
                    values = [1 if target is None else solution[target] for solution in solutions.values()]
                    yield from _assigned(name, _aggregate(op, values), binding)

    def _matching(self, atom: Atom, binding: Binding) -> tuple[Collection[Row], dict[str, int]]:
        """The rows that fit the atom, and the column that each of its unbound variables is in."""
        rows: Collection[Row] = self.rows[atom.relation]
        places: dict[str, int] = {}
        for column, arg in enumerate(atom.args):
            if isinstance(arg, Variable) and arg.name not in binding:
                if (first := places.setdefault(arg.name, column)) != column:
                    rows = [row for row in rows if row[column] == row[first]]
            elif not isinstance(arg, Wildcard):
                value = self._value(arg, binding)
                rows = [row for row in rows if row[column] == value]
        self._spend(len(self.rows[atom.relation]) + len(rows) * _STEP // 2)
        return rows, places

    def _value(self, term: Term, binding: Binding) -> Value | None:
        """None where a divisor is zero."""
        if isinstance(term, Variable):
            return binding[term.name]
        if isinstance(term, Constant):
            return term.value
        assert isinstance(term, Operation), "the checked form has no other term"
        result = _apply(term.op, [self._value(arg, binding) for arg in term.args])
        if isinstance(result, str):
            self._spend(len(result) // 16)
        return _wrap(result) if isinstance(result, int) else result

    def _spend(self, steps: int) -> None:
        self._context.work += steps
        self._spent += steps
        if self._context.fuel is not None and self._spent > self._context.fuel:
            raise LimitReached("rows", f"gave up after looking at {self._context.fuel} rows")


def _check_size(rows: set[Row]) -> None:
    if len(rows) > MAX_ROWS:
        raise LimitReached("rows", f"a relation has more than {MAX_ROWS} rows")


def _assigned(name: str, value: Value | None, binding: Binding) -> Iterator[Binding]:
    if value is not None and binding.get(name, value) == value:
        yield binding | {name: value}


def _apply(op: str, args: list[Value | None]) -> Value | None:
    match op, *args:
        case "+", int(a), int(b):
            return a + b
        case "-", int(a), int(b):
            return a - b
        case "*", int(a), int(b):
            return a * b
        case "/", int(a), int(b) if b != 0:
            return _quotient(a, b)
        case "%", int(a), int(b) if b != 0:
            return a - b * _quotient(a, b)
        case "^", int(a), int(b) if b >= 0:
            return pow(a, b, 1 << 32)
        case "^", int(a), int(b) if a != 0:
            return pow(a, -b, 1 << 32) if abs(a) == 1 else 0
        case "neg", int(a):
            return -a
        case "min" | "max", int() | str() as first, int() | str() as second:
            return _aggregate(op, [first, second])
        case "cat", str(left), str(right):
            if len(left) + len(right) > MAX_SYMBOL_LENGTH:
                raise LimitReached("symbol", f"a symbol has more than {MAX_SYMBOL_LENGTH} characters")
            return left + right
        case "strlen", str(text):
            return len(text.encode())
    return None


def _aggregate(op: str, values: list[Value]) -> Value | None:
    if op in ("count", "sum"):
        return _wrap(sum(map(int, values)))
    return min(values, default=None) if op == "min" else max(values, default=None)


def _range(bounds: list[Value | None]) -> Sequence[int]:
    match bounds:
        case int(start), int(stop):
            return range(start, stop, 1 if start < stop else -1)
        case int(start), int(stop), 0:
            return [] if start == stop else [start]
        case int(start), int(stop), int(step):
            return range(start, stop, step)
    return []


def _matches(pattern: str, text: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.fullmatch(pattern, text, re.ASCII) is not None
    except (re.error, OverflowError, ValueError):
        return False


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _wrap(number: int) -> int:
    return (number + (1 << 31)) % (1 << 32) - (1 << 31)
