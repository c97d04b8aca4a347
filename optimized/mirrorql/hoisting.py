"""Switch `hoisting`: an `or` or a `not` that binds its own variables becomes a relation of its own.

Such a formula denotes a finite relation whatever surrounds it, so it can be computed once, without being
told which values are wanted. That is done only where it costs no more than the joins that it holds: not for
a cross product, and not for a range, which may be a cheap test but a huge relation.
"""

from twinrun.optimized.mirrorql.goals import Absent, Choice, Definition, Goal, Goals, Lookup, Names, Var
from twinrun.optimized.mirrorql.naming import Namer
from twinrun.optimized.mirrorql.planning import Cost, Planner
from twinrun.optimized.mirrorql.steps import Scan


class Hoisting:
    def __init__(self, definition: Definition, planner: Planner, relations: Namer) -> None:
        self._owner = definition.relation
        self._planner = planner
        self._relations = relations
        self.definitions: list[Definition] = []
        """The new ones, each after those that it uses, and lastly what is left of the given one."""
        branches = tuple(map(self._body, definition.branches))
        self.definitions.append(Definition(definition.relation, definition.columns, branches))

    def _body(self, goals: Goals) -> Goals:
        match goals:
            case (Choice(free, branches, size),):  # A relation for the whole body would only be copied.
                return (Choice(free, tuple(map(self._goals, branches)), size),)
        return self._goals(goals)

    def _goals(self, goals: Goals) -> Goals:
        return tuple([self._goal(goal) for goal in goals])

    def _goal(self, goal: Goal) -> Goal:
        if isinstance(goal, Choice):
            branches = tuple(map(self._goals, goal.branches))
            if all([self._stands_alone(branch, goal.free) for branch in branches]):
                return self._hoisted("or", goal.free, branches)
            return Choice(goal.free, branches, goal.size)
        if isinstance(goal, Absent):
            inside = self._goals(goal.goals)
            if len(inside) > 1 and self._stands_alone(inside, goal.free):
                inside = (self._hoisted("not", goal.free, (inside,)),)
            return Absent(goal.free, inside)
        return goal

    def _stands_alone(self, goals: Goals, free: Names) -> bool:
        if any([isinstance(goal, Choice) for goal in goals]):
            return False  # An `or` that is still here needs its surroundings.
        plan = self._planner.plan(goals)
        generators = [step for step in plan.steps if isinstance(step, Scan) and step.writes]
        return free <= plan.bound and plan.cost <= Cost.SCAN and all([step.reads for step in generators[1:]])

    def _hoisted(self, word: str, free: Names, branches: tuple[Goals, ...]) -> Lookup:
        relation = self._relations.helper(self._owner, word)
        columns = tuple(sorted(free))
        self.definitions.append(Definition(relation, columns, branches))
        return Lookup(free, relation, tuple(map(Var, columns)))
