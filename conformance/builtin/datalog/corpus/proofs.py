"""Works back from a rule to rows of the inputs with which it would fire.

An atom of a derived relation is replaced by the body of one of its rules, as in Prolog, and an atom of an
input becomes a new row. Computed values and tests are put off until all the rows have their shape. A
negation is only kept clear of the rows at hand, so a proof is a good guess, and running the case decides.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from twinrun.builtin.datalog.corpus.unknowns import Shape, Trail, Unknown, value_of
from twinrun.builtin.datalog.corpus.values import Condition, Values
from twinrun.generators.choices import Choices
from twinrun.languages.datalog.core import Checked
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import Atom, Comparison, Compound, Constant, Fact, Variable
from twinrun.languages.datalog.walk import children
from twinrun.reference.datalog.goals import Definition, Derivation, Fold, Goal, Test, derivations

_STEPS = 1_500
_ATTEMPTS = 4
_ROWS_TRIED = 200
_LONGEST_PROOF = 600
"""In goals. Each takes stack."""

_Scope = defaultdict[str, Unknown]


class Rules:
    """A program's rules by their heads, each with the height of its lowest proof."""

    def __init__(self, checked: Checked, inputs: Collection[str]) -> None:
        self.inputs = frozenset(inputs)
        self.rows = {name: list(rows) for name, rows in checked.facts.items()}
        self.each = [(rule, list(derivations(rule))) for rule in checked.written.rules]
        self.deriving: dict[str, list[tuple[int, Derivation]]] = defaultdict(list)
        reached, height = {*inputs, *self.rows}, 0
        waiting = [way for _, ways in self.each for way in ways]
        while ready := [way for way in waiting if reached.issuperset(_joined(way))]:
            waiting, height = [way for way in waiting if not reached.issuperset(_joined(way))], height + 1
            for way in ready:
                self.deriving[way.heads[0].relation].append((height, way))
                reached.add(way.heads[0].relation)


def _joined(way: Derivation) -> list[str]:
    tests = [goal.literal for goal in way.goals if isinstance(goal, Test) and goal.holds]
    return [literal.relation for literal in tests if isinstance(literal, Atom)]


@dataclass(frozen=True, slots=True)
class _Proved:
    """Follows the body of a rule. Only then may its row be used again, or a proof could rest on itself."""

    relation: str
    row: Row


@dataclass(frozen=True, slots=True)
class _Task:
    """A goal, and those after it. `slack` is how many more rules may be chosen that are not the lowest."""

    goal: Goal | _Proved
    scope: _Scope
    slack: int
    rest: "_Task | None"


def _tasks(goals: Sequence[Goal], scope: _Scope, slack: int, rest: _Task | None) -> _Task | None:
    """Records and equations come first, so that atoms are proved with all that is known of them."""
    for goal in sorted(goals, key=lambda goal: not _is_structural(goal))[::-1]:
        rest = _Task(goal, scope, slack, rest)
    return rest


def _is_structural(goal: Goal) -> bool:
    match goal:
        case Definition(_, Compound()) | Test(True, Comparison("=")):
            return True
    return False


def _cells(terms: Sequence[Any], scope: _Scope) -> tuple[Any, ...]:
    return tuple(
        [
            scope[t.name] if type(t) is Variable else t.value if type(t) is Constant else Unknown()
            for t in terms
        ]
    )


class Prover:
    """Adds the rows for one rule after another. Later proofs join with the rows of earlier ones."""

    def __init__(self, rules: Rules, values: Values, choices: Choices) -> None:
        self._rules, self._values, self._choices = rules, values, choices
        self._trail = Trail()
        self._facts: list[tuple[str, Row]] = []
        self._proved: dict[str, list[Row]] = defaultdict(list)
        self._conditions: list[Condition] = []
        self._absent: list[tuple[str, Row]] = []
        self._steps, self._reuse, self._denies = 0, 0.0, 0.0

    def facts(self) -> list[Fact]:
        return [Fact(name, tuple(map(value_of, row))) for name, row in self._facts]

    def fire(self, way: Derivation) -> None:
        choices = self._choices
        for attempt in range(_ATTEMPTS):
            self._steps, self._conditions, self._absent = _STEPS, [], []
            self._reuse = choices.pick((0.0, 0.15, 0.5)) if attempt < _ATTEMPTS - 1 else 0.0
            self._denies = choices.pick((0.0, 0.0, 0.0, 0.5)) if not attempt else 0.0
            if self._prove(_tasks(way.goals, defaultdict(Unknown), choices.pick((0, 1, 2, 4)), None), 0):
                return

    def _prove(self, task: _Task | None, length: int) -> bool:
        if task is None:
            self._steps -= _STEPS // 10
            return self._values.settle(self._trail, self._conditions, self._facts, self._is_clear)
        mark = self._trail.mark()
        for rest in self._ways(task):
            self._steps -= 1
            if self._steps < 0 or length > _LONGEST_PROOF:
                break
            if self._prove(rest, length + 1):
                return True
            self._trail.undo(mark)
        self._trail.undo(mark)
        return False

    def _is_clear(self) -> bool:
        """Whether no negated atom of the proof is among the rows that are known."""
        for name, row in self._absent:
            wanted = [(place, value) for place, value in enumerate(map(value_of, row)) if value is not None]
            for other in (*self._proved[name], *self._rules.rows.get(name, ())):
                if all([value_of(other[place]) == value for place, value in wanted]):
                    return False
        return True

    def _ways(self, task: _Task) -> Iterator[_Task | None]:
        """What is left to prove, after each way to take the goal."""
        trail, scope = self._trail, task.scope
        match task.goal:
            case _Proved(name, row):
                trail.add(self._proved[name], row)
                yield task.rest
            case Test(holds, Atom(name, args)):
                row = _cells(args, scope)
                # Now and then a negation is made to fail, so that it has something to exclude.
                if holds or self._choices.chance(self._denies):
                    yield from self._atom(name, row, task)
                if not holds:
                    trail.add(self._absent, (name, row))
                    yield task.rest
            case Test(True, Comparison("=", left, right)):
                if trail.unify(_cells([left], scope), _cells([right], scope)):
                    yield task.rest
            case Definition(name, Compound(branch, args)):
                if trail.unify([scope[name]], [Shape(branch, _cells(args, scope))]):
                    yield task.rest
            case Definition(name, term):
                trail.add(self._conditions, Condition(term, _cells(term.args, scope), scope[name]))
                yield task.rest
            case Test(holds, literal):
                trail.add(self._conditions, Condition(literal, _cells(children(literal), scope), holds))
                yield task.rest
            case Fold() as fold:
                yield from self._fold(fold, task)

    def _atom(self, name: str, row: Row, task: _Task) -> Iterator[_Task | None]:
        trail, choices, mark = self._trail, self._choices, self._trail.mark()
        is_input, ways = name in self._rules.inputs, self._rules.deriving.get(name, [])
        given = self._rules.rows.get(name, [])
        given = given if len(given) <= _ROWS_TRIED else [choices.pick(given) for _ in range(_ROWS_TRIED)]
        known = [*self._proved[name], *given]
        # A witness repeats its aggregate's atoms, and what is already proved needs no second proof.
        same = [other for other in self._proved[name] if list(map(id, other)) == list(map(id, row))]
        reuses = choices.chance(max(self._reuse, 0.4 * bool(given))) or not (is_input or ways)
        for other in same or (choices.shuffled(known) if reuses else ()):
            if trail.unify(row, other):
                yield task.rest
            trail.undo(mark)
        if is_input and not (ways and task.slack > 0 and choices.chance(0.3)):
            trail.add(self._facts, (name, row))
            trail.add(self._proved[name], row)
            yield task.rest
            trail.undo(mark)
        lowest = 0 if is_input or given else ways[0][0] if ways else 0
        order = choices.shuffled(ways)
        for height, way in order if task.slack > 0 else sorted(order, key=lambda pair: pair[0]):
            scope: _Scope = defaultdict(Unknown)
            if task.slack > -3 and trail.unify(row, _cells(way.heads[0].args, scope)):
                slack = task.slack - (height > lowest)
                yield _tasks(way.goals, scope, slack, _Task(_Proved(name, row), scope, slack, task.rest))
            trail.undo(mark)
        for other in () if reuses else choices.shuffled(given):
            if trail.unify(row, other):
                yield task.rest
            trail.undo(mark)

    def _fold(self, fold: Fold, task: _Task) -> Iterator[_Task | None]:
        """Its body is proved a few times, and it is taken to have no other solutions."""
        mark = self._trail.mark()
        least = int(fold.aggregate.op not in ("count", "sum"))
        for times in [*self._choices.shuffled(range(least, 4)), 5, 11]:
            targets: list[Any] = []
            rest = task.rest
            for _ in range(times):
                scope: _Scope = defaultdict(Unknown, {name: task.scope[name] for name in sorted(fold.outer)})
                targets += _cells([fold.target], scope)
                rest = _tasks(fold.goals, scope, min(task.slack, 1), rest)
            self._trail.add(
                self._conditions, Condition(fold.aggregate, tuple(targets), task.scope[fold.name])
            )
            yield rest
            self._trail.undo(mark)
