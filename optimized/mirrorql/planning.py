"""Orders the goals of a conjunction so that each finds its variables bound, cheap ones first.

An `or` may bind one variable and test another that only a later goal binds. It is then planned twice: at
first loosely, for candidates, with only what can run; and once all its variables are bound, as a test.
"""

from enum import IntEnum
from heapq import heapify, heappop, heappush

from twinrun.languages.mirrorql.syntax import INT_MAX
from twinrun.languages.records import frozen
from twinrun.optimized.mirrorql.goals import (
    Absent,
    Choice,
    Const,
    Goal,
    Goals,
    Lookup,
    Measure,
    Names,
    Op,
    Span,
    Term,
    Test,
    Var,
    names_in,
    op,
)
from twinrun.optimized.mirrorql.steps import (
    NOTHING,
    Enumerate,
    Filter,
    Length,
    Missing,
    Scan,
    Step,
    Steps,
    Union,
    assign,
    enumerates,
    filter_,
)

_LONG_RANGE = 10_000


class Cost(IntEnum):
    TEST = 0
    ASSIGNMENT = 1
    PROBE = 2
    NESTED_TEST = 3
    KEYED_SCAN = 4
    SCAN = 5
    RANGE = 6
    UNION = 7
    LOOSE_UNION = 8
    LONG_RANGE = 9


@frozen
class Plan:
    steps: Steps
    bound: Names
    cost: Cost
    """That of its dearest goal."""


class Planner:
    """Plans for one predicate. A nested conjunction is planned once for each set of bound variables."""

    def __init__(self) -> None:
        self._plans: dict[tuple[int, Names], tuple[Goals, Plan]] = {}
        self._spares = 0

    def plan(self, goals: Goals, given: Names = NOTHING) -> Plan:
        """Goals that never get their variables are left out."""
        key = id(goals), given
        if key not in self._plans:
            # Holding the goals keeps their id theirs.
            self._plans[key] = goals, self._plan(goals, set(given))
        return self._plans[key][1]

    def _plan(self, goals: Goals, bound: set[str]) -> Plan:
        waiting: dict[str, list[int]] = {}
        for index, goal in enumerate(goals):
            for name in goal.free:
                waiting.setdefault(name, []).append(index)
        costs = {index: _cost(goal, bound) for index, goal in enumerate(goals)}
        queue = [(cost, _size(goals[index]), index) for index, cost in costs.items() if cost is not None]
        heapify(queue)
        steps: list[Step] = []
        dearest = Cost.TEST
        while queue:
            cost, size, index = heappop(queue)
            if costs.get(index) != cost:
                continue
            goal, costs[index] = goals[index], None
            if isinstance(goal, Choice):
                union, actual = self._union(goal, goal.free.intersection(bound))
                if union is not None and union.writes and actual > cost:
                    costs[index] = actual
                    heappush(queue, (actual, size, index))
                    continue
                taken: Steps = () if union is None else (union,)
            else:
                taken = self._steps(goal, bound)
            steps += taken
            dearest = max(dearest, cost)
            written = [name for step in taken for name in step.writes]
            bound.update(written)
            if goal.free <= bound:
                del costs[index]
            if not (written and costs):
                continue
            for other in {other for name in written for other in waiting.get(name, ())}:
                if other in costs and other != index and (now := _cost(goals[other], bound)) != costs[other]:
                    costs[other] = now
                    if now is not None:
                        heappush(queue, (now, _size(goals[other]), other))
        return Plan(tuple(steps), frozenset(bound), dearest)

    def _union(self, choice: Choice, reads: Names) -> tuple[Union | None, Cost]:
        """None if it can neither be decided yet nor bind anything."""
        plans = [self.plan(branch, reads) for branch in choice.branches]
        bound = choice.free.intersection(*[plan.bound for plan in plans])
        branches = tuple([plan.steps for plan in plans])
        union = Union(reads, bound - reads, branches, any(map(enumerates, branches)))
        cost = max([plan.cost for plan in plans])
        if bound == choice.free:
            return union, cost
        return _loosened(union) if union.writes else None, max(cost, Cost.LOOSE_UNION)

    def _steps(self, goal: Lookup | Test | Span | Measure | Absent, bound: set[str]) -> Steps:
        match goal:
            case Lookup():
                reads = goal.free.intersection(bound)
                return (Scan(reads, goal.free - reads, goal.relation, goal.arguments),)
            case Test() if goal.free <= bound:
                return (Filter(goal.free, NOTHING, goal.operator, goal.left, goal.right),)
            case Test():
                left, right = goal.left, goal.right
                return (_solved(right, left, bound) if _known(left, bound) else _solved(left, right, bound),)
            case Span(free, item, low, high, closed) if free <= bound:
                return filter_("<=", low, item), filter_("<=" if closed else "<", item, high)
            case Span(_, Var() as item):
                return _enumeration(item, goal)
            case Span():
                spare = self._spare()
                return *_enumeration(spare, goal), _solved(goal.item, spare, bound)
            case Measure(_, length, text):
                target = self._spare() if length.name in bound else length
                step = Length(names_in(text), names_in(target), target, text)
                return (step,) if target is length else (step, filter_("==", target, length))
            case Absent():
                inside = self.plan(goal.goals, goal.free).steps
                return (Missing(goal.free, NOTHING, inside, enumerates(inside)),)

    def _spare(self) -> Var:
        self._spares += 1
        return Var(f"_n{self._spares}")


def _size(goal: Goal) -> int:
    """Small disjunctions go first, so that a large one is seldom planned before its variables are bound."""
    return goal.size if isinstance(goal, Choice) else 0


def _cost(goal: Goal, bound: set[str]) -> Cost | None:
    """None if the goal cannot run yet. What a disjunction binds is found out only when its turn comes."""
    decided = goal.free <= bound
    match goal:
        case Test() | Span() if decided:
            return Cost.TEST
        case Test() if goal.operator == "==":
            left, right = goal.left, goal.right
            solvable = (
                _solvable(right, bound)
                if _known(left, bound)
                else _known(right, bound) and _solvable(left, bound)
            )
            return Cost.ASSIGNMENT if solvable else None
        case Lookup():
            return Cost.PROBE if decided else Cost.SCAN if goal.free.isdisjoint(bound) else Cost.KEYED_SCAN
        case Choice():
            return Cost.NESTED_TEST if decided else Cost.UNION
        case Absent() if decided:
            return Cost.NESTED_TEST
        case Measure() if goal.text.name in bound:
            return Cost.NESTED_TEST
        case Span(_, item, low, high) if (
            _known(low, bound) and _known(high, bound) and _solvable(item, bound)
        ):
            match low, high:
                case Const(int(first)), Const(int(last)) if last - first > _LONG_RANGE:
                    return Cost.LONG_RANGE
            return Cost.RANGE
    return None


def _known(term: Term, bound: set[str]) -> bool:
    if isinstance(term, Op):
        return all([_known(operand, bound) for operand in term.operands])
    return isinstance(term, Const) or term.name in bound


def _solvable(term: Term, bound: set[str]) -> bool:
    """Whether an unknown term is one variable, under sums and differences with known terms."""
    if isinstance(term, Op) and term.operator in ("+", "-"):
        left, right = term.operands
        return (
            _solvable(right, bound)
            if _known(left, bound)
            else _known(right, bound) and _solvable(left, bound)
        )
    return isinstance(term, Var)


def _solved(term: Term, value: Term, bound: set[str]) -> Step:
    """Solve `term == value`. Sums that wrap form a group, so this is exact at the edges too."""
    while isinstance(term, Op):
        (left, right), is_sum = term.operands, term.operator == "+"
        if _known(right, bound):
            term, value = left, op("-" if is_sum else "+", value, right)
        else:
            term, value = right, op("-", value, left) if is_sum else op("-", left, value)
    assert isinstance(term, Var)
    return assign(term, value)


def _enumeration(target: Var, span: Span) -> Steps:
    low, high, closed = span.low, span.high, span.closed
    if closed and isinstance(high, Const) and high.value != INT_MAX:
        high, closed = Const(int(high.value) + 1), False
    reads, writes = names_in(low, high), names_in(target)
    below = (Enumerate(reads, writes, target, low, high),)
    if not closed:
        return below
    # The upper end gets a branch of its own, because one more than it may wrap.
    end = (filter_("<=", low, high), assign(target, high))
    return (Union(reads, writes, (below, end), enumerates(below)),)


def _loosened(union: Union) -> Union:
    """Without its nested tests, which the second planning makes anyway: a copy would double at each level."""
    branches = [
        tuple(
            [
                _loosened(step) if isinstance(step, Union) else step
                for step in branch
                if step.writes or not isinstance(step, Union | Missing)
            ]
        )
        for branch in union.branches
    ]
    return Union(union.reads, union.writes, tuple(branches), union.enumerates)
