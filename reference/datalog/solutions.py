"""The solutions of goals, in nested loops."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from twinrun.languages.context import Context
from twinrun.languages.datalog.patterns import matches
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Compound,
    Constant,
    Contains,
    Match,
    Operation,
    Range,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.values import Record, Value
from twinrun.languages.outcome import LimitReached
from twinrun.reference.datalog.functors import Functors
from twinrun.reference.datalog.goals import Definition, Derivation, Fold, Goal, Test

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


class Solver:
    def __init__(self, rows: Mapping[str, set[Row]], context: Context) -> None:
        self.conventions: set[str] = set()
        self._functors = Functors(self.conventions.add)
        self._rows = rows
        self._context = context
        self._spent = 0

    def instances(self, rule: Derivation) -> Iterator[list[Row]]:
        """The rows of the heads, for each solution."""
        for binding in self._solutions(rule.goals, {}):
            yield [tuple([_value(arg, binding) for arg in head.args]) for head in rule.heads]

    def spend(self, steps: int) -> None:
        self._context.work += steps
        self._spent += steps
        if self._context.fuel is not None and self._spent > self._context.fuel:
            raise LimitReached("rows", f"gave up after looking at {self._context.fuel} rows")

    def _solutions(self, goals: Sequence[Goal], binding: Binding) -> Iterable[Binding]:
        bindings: Iterable[Binding] = [binding]
        for depth, goal in enumerate(goals, 1):
            bindings = self._extensions(goal, bindings)
            if depth % _MOST_NESTED_LOOPS == 0:
                bindings = list(bindings)
        return bindings

    def _extensions(self, goal: Goal, bindings: Iterable[Binding]) -> Iterator[Binding]:
        """Each way to extend each binding so that the goal holds."""
        for binding in bindings:
            self.spend(_STEP if isinstance(goal, Test) else _STEP // 4)
            match goal:
                case Test(True, Atom() as atom):
                    rows, places = self._matching(atom, binding)
                    for row in rows:
                        extended = binding.copy()
                        for name, column in places.items():
                            extended[name] = row[column]
                        yield extended
                case Test(False, Atom() as atom):
                    if not self._matching(atom, binding)[0]:
                        yield binding
                case Test(True, Comparison("=", left, right)):
                    if isinstance(right, Variable) and right.name not in binding:
                        left, right = right, left
                    yield from _assigned([left], [_value(right, binding)], binding)
                case Test(holds, Comparison(op, left, right)):
                    if _COMPARISONS[op](_value(left, binding), _value(right, binding)) == holds:
                        yield binding
                case Test(holds, Match(pattern, text)):
                    if self._matches(_value(pattern, binding), _value(text, binding)) == holds:
                        yield binding
                case Test(holds, Contains(part, text)):
                    if (_value(part, binding) in _value(text, binding)) == holds:
                        yield binding
                case Definition(name, Compound(branch, args)) if name in binding:
                    record = binding[name]
                    if isinstance(record, Record) and (record.branch, len(record.fields)) == (
                        branch,
                        len(args),
                    ):
                        yield from _assigned(args, record.fields, binding)
                case Definition(name, term):
                    for value in self._values(term, [_value(arg, binding) for arg in term.args]):
                        yield from _assigned([Variable(name)], [value], binding)
                case Fold(name, aggregate, _, goals, target):
                    solutions = {frozenset(s.items()): s for s in self._solutions(goals, binding)}
                    values = [_value(target, solution) for solution in solutions.values()]
                    if (result := self._functors.fold(aggregate.op, aggregate.kind, values)) is not None:
                        yield from _assigned([Variable(name)], [result], binding)

    def _values(self, term: Operation | Compound | Range, args: list[Any]) -> Iterator[Value]:
        if isinstance(term, Compound):
            yield Record(term.branch, tuple(args))
        elif isinstance(term, Range):
            for number in self._functors.range(*args):
                self.spend(_STEP)
                yield number
        elif (value := self._functors.apply(term.op, term.kind, args)) is not None:
            self.spend(len(value) // 16 if isinstance(value, str) else 0)
            yield value

    def _matches(self, pattern: str, text: str) -> bool | None:
        if not (pattern + text).isascii():
            as_bytes = [part.encode().decode("latin-1") for part in (pattern, text)]
            if matches(as_bytes[0], as_bytes[1], self.spend) != matches(pattern, text, self.spend):
                self.conventions.add("patterns over code points")
        return matches(pattern, text, self.spend)

    def _matching(self, atom: Atom, binding: Binding) -> tuple[Collection[Row], dict[str, int]]:
        """The rows that fit the atom, and the column that each of its unbound variables is in."""
        rows: Collection[Row] = self._rows[atom.relation]
        places: dict[str, int] = {}
        for column, arg in enumerate(atom.args):
            if isinstance(arg, Variable) and arg.name not in binding:
                if (first := places.setdefault(arg.name, column)) != column:
                    rows = [row for row in rows if row[column] == row[first]]
            elif not isinstance(arg, Wildcard):
                value = _value(arg, binding)
                rows = [row for row in rows if row[column] == value]
        self.spend(len(self._rows[atom.relation]) + len(rows) * _STEP // 2)
        return rows, places


def _value(term: Term, binding: Binding) -> Any:
    if isinstance(term, Variable):
        return binding[term.name]
    assert isinstance(term, Constant), "every other term has a name"
    return term.value


def _assigned(terms: Iterable[Term], values: Iterable[Value], binding: Binding) -> Iterator[Binding]:
    for term, value in zip(terms, values, strict=True):
        if isinstance(term, Variable) and term.name not in binding:
            binding = binding | {term.name: value}
        elif _value(term, binding) != value:
            return
    yield binding
