"""Reading a rule: its alternatives, the scope of each variable, and an order in which to try the conditions.

Each compound term gets a name, so that every goal is about variables and constants alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product

from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Contains,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Range,
    Rule,
    Term,
    Truth,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.walk import Node, children, descendants, variable_names

Simple = Atom | Comparison | Match | Contains
Signed = tuple[bool, Simple]


@dataclass(frozen=True, slots=True)
class Test:
    holds: bool
    literal: Simple


@dataclass(frozen=True, slots=True)
class Definition:
    """`name` is a value of the term."""

    name: str
    term: Operation | Compound | Range


@dataclass(frozen=True, slots=True)
class Fold:
    """`name` is the aggregate of `target` over the solutions of the goals, which are given `outer`."""

    name: str
    aggregate: Aggregate
    outer: set[str]
    goals: list[Goal]
    target: Term


Goal = Test | Definition | Fold


@dataclass(frozen=True, slots=True)
class Derivation:
    heads: list[Atom]
    goals: list[Goal]
    reads: set[str]


def derivations(rule: Rule) -> Iterator[Derivation]:
    for conjunction in _alternatives(Group((rule.body,)), True):
        body = _Body(count())
        body.add(conjunction, {})
        heads = [Atom(head.relation, body.names(head.args, {})) for head in rule.heads]
        goals = body.ordered(set(), variable_names(heads))
        terms = [*[literal for _, literal in conjunction], *[arg for head in rule.heads for arg in head.args]]
        yield Derivation(heads, goals, {node.relation for node in descendants(terms) if type(node) is Atom})


def _alternatives(literal: Literal, holds: bool) -> list[list[Signed]]:
    """The ways in which the literal can hold, or fail to."""
    match literal:
        case Truth(value):
            return [[]] if value == holds else []
        case Not(inner):
            return _alternatives(inner, not holds)
        case Group(branches) if holds:
            return [way for branch in branches for way in _all([_alternatives(p, True) for p in branch])]
        case Group(branches):
            return _all([[way for p in branch for way in _alternatives(p, False)] for branch in branches])
    return [[(holds, literal)]]


def _all(parts: list[list[list[Signed]]]) -> list[list[Signed]]:
    return [[signed for way in ways for signed in way] for ways in product(*parts)]


_Scope = dict[str, str]
"""The variables that go by another name here."""


@dataclass(slots=True)
class _Body:
    serials: Iterator[int]
    goals: list[Goal] = field(default_factory=list)
    aggregates: list[tuple[str, Aggregate, _Scope]] = field(default_factory=list)

    def add(self, conjunction: Iterable[Signed], scope: _Scope) -> None:
        for holds, literal in conjunction:
            if isinstance(literal, Atom):
                args = [arg if isinstance(arg, Wildcard) else self.name(arg, scope) for arg in literal.args]
                self.goals.append(Test(holds, Atom(literal.relation, tuple(args))))
            elif isinstance(literal, Comparison) and is_equation(holds, literal):
                self._equate(literal.left, literal.right, scope)
            elif isinstance(literal, Comparison):
                left, right = self.names((literal.left, literal.right), scope)
                self.goals.append(Test(holds, Comparison(literal.op, left, right)))
            else:
                first = literal.pattern if isinstance(literal, Match) else literal.part
                self.goals.append(
                    Test(holds, type(literal)(self.name(first, scope), self.name(literal.text, scope)))
                )

    def _equate(self, left: Term, right: Term, scope: _Scope) -> None:
        if (
            type(left) is Compound
            and type(right) is Compound
            and left.branch == right.branch
            and len(left.args) == len(right.args)
        ):
            for pair in zip(left.args, right.args, strict=True):
                self._equate(*pair, scope)
        elif not (isinstance(left, Wildcard) and isinstance(right, Wildcard)):
            self.goals.append(Test(True, Comparison("=", self.name(left, scope), self.name(right, scope))))

    def names(self, terms: Iterable[Term], scope: _Scope) -> tuple[Term, ...]:
        return tuple([self.name(term, scope) for term in terms])

    def name(self, term: Term, scope: _Scope) -> Term:
        match term:
            case Constant():
                return term
            case Variable(name):
                return Variable(scope.get(name, name))
            case Cast(inner):
                return self.name(inner, scope)
        name = self._fresh()
        if isinstance(term, Aggregate):
            self.aggregates.append((name, term, scope))
        elif not isinstance(term, Wildcard):
            self.goals.append(Definition(name, replace(term, args=self.names(term.args, scope))))
        return Variable(name)

    def _fresh(self) -> str:
        return f"#{next(self.serials)}"

    def ordered(self, given: set[str], results: Sequence[str]) -> list[Goal]:
        while aggregates := self.aggregates:
            self.aggregates = []
            visible = given.union(results, *map(_variables, self.goals))
            bound = given | {name for name, _, _ in aggregates}
            _in_order(self.goals, bound)
            for name, aggregate, scope in aggregates:
                self._fold(name, aggregate, scope, visible, bound)
        return _in_order(self.goals, set(given))

    def _fold(
        self, name: str, aggregate: Aggregate, scope: _Scope, visible: set[str], bound: set[str]
    ) -> None:
        """A variable that the rule has too comes from there, unless it is a witness or in the target."""
        used = variable_names([aggregate])
        shared = {v: scope.get(v, v) for v in used if scope.get(v, v) in visible}
        loose = {v for v in shared if shared[v] not in bound}
        own = _binds(aggregate)
        nested = [
            n for n in descendants(aggregate.body) if isinstance(n, Aggregate) and n.op in ("min", "max")
        ]
        targets = own.intersection(variable_names([aggregate.target] if aggregate.target else []))
        outer = set(shared) - targets - loose.intersection(own.union(*map(_binds, nested)))

        def seeing(names: set[str]) -> _Scope:
            return {v: shared[v] if v in names else self._fresh() for v in used}

        inner, inside = _Body(self.serials), seeing(outer)
        ways = _alternatives(Group((aggregate.body,)), True)
        conjunction = ways[0] if ways else [(False, Comparison("=", Constant(0), Constant(0)))]
        if sum([holds and isinstance(part, Atom) for holds, part in conjunction]) == 1:
            # With one atom, each row counts, so its wildcards are variables like any other.
            inner.add(
                [(h, self._filled(p) if h and isinstance(p, Atom) else p) for h, p in conjunction], inside
            )
        else:
            inner.add(conjunction, inside)
        target = inner.name(aggregate.target or Constant(1), inside)
        given = {shared[v] for v in outer}
        self.goals.append(
            Fold(name, aggregate, given, inner.ordered(given, variable_names([target])), target)
        )
        for other in nested:
            if witnesses := (loose - own) & _binds(other):
                self.aggregates.append((self._fresh(), other, seeing(outer | witnesses)))
        if loose & own and aggregate.target:
            reached = Comparison("=", Variable(name), aggregate.target)
            self.add([*conjunction, (True, reached)], seeing(outer | (loose & own)))

    def _filled(self, atom: Atom) -> Atom:
        args = [Variable(self._fresh()) if isinstance(arg, Wildcard) else arg for arg in atom.args]
        return Atom(atom.relation, tuple(args))


def is_equation(holds: bool, comparison: Comparison) -> bool:
    return comparison.op == ("=" if holds else "!=")


def _binds(aggregate: Aggregate) -> set[str]:
    """The variables that are arguments of its atoms, sides of its equations, or fields of such."""
    places: list[Node] = []
    pending: list[tuple[bool, Node]] = [(True, literal) for literal in aggregate.body]
    for holds, node in pending:
        if isinstance(node, Not | Group):
            pending += [(holds != isinstance(node, Not), part) for part in children(node)]
        elif is_equation(holds, node) if isinstance(node, Comparison) else holds and isinstance(node, Atom):
            places += children(node)
    for place in places:
        places += place.args if isinstance(place, Compound) else ()
    return {place.name for place in places if isinstance(place, Variable)}


def _variables(goal: Goal) -> set[str]:
    if isinstance(goal, Fold):
        return goal.outer | {goal.name}
    parts = children(goal.literal if isinstance(goal, Test) else goal.term)
    names = {part.name for part in parts if isinstance(part, Variable)}
    return names if isinstance(goal, Test) else names | {goal.name}


def _in_order(goals: list[Goal], bound: set[str]) -> list[Goal]:
    """Whatever is ready, and otherwise the next atom. Adds what they bind to `bound`."""
    order: list[Goal] = []
    atoms = [goal for goal in reversed(goals) if _is_atom(goal)]
    waiting = [(goal, _variables(goal)) for goal in goals if not _is_atom(goal)]
    while True:
        before, stuck = len(order), []
        for goal, names in waiting:
            if _is_ready(goal, names - bound):
                order.append(goal)
                bound |= names
            else:
                stuck.append((goal, names))
        waiting = stuck
        if len(order) == before:
            if not atoms:
                return order
            order.append(atoms.pop())
            bound |= _variables(order[-1])


def _is_atom(goal: Goal) -> bool:
    return isinstance(goal, Test) and goal.holds and isinstance(goal.literal, Atom)


def _is_ready(goal: Goal, unbound: set[str]) -> bool:
    match goal:
        case Test(True, Comparison("=", left, right)) if left != right:
            return len(unbound) <= 1
        case Test():
            return not unbound
        case Definition(name, Compound()) if name not in unbound:
            return True
    return unbound <= {goal.name}
