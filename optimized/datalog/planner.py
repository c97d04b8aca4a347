"""From a clause to its plan.

Indexes: looking up the bound columns of an atom finds the rows that testing each would let through.
Existence checks: if nothing reads the variables that an atom binds, a second match derives nothing new.
"""

from collections.abc import Iterable, Mapping, Sequence

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Absence, Aggregation, Clause, Condition, Enumeration, Matching
from twinrun.languages.datalog.syntax import Atom, Comparison, Variable, Wildcard
from twinrun.optimized.datalog import join_ordering
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fold, Plan, Scan, Step
from twinrun.optimized.datalog.rules import variables_of


class Planner:
    def __init__(self, sizes: Mapping[str, int], context: Context) -> None:
        self._sizes = sizes
        self._fire = context.fire
        self._orders = context.enabled("join-ordering")
        self._indexes = context.enabled("indexes")
        self._checks_existence = context.enabled("existence-checks")

    def plan(self, clause: Clause, delta: int | None = None) -> Plan:
        """`delta` is the place of the atom that reads only new rows. It is the outermost loop."""
        body = list(clause.body)
        bound: set[str] = set()
        plan = Plan(clause, [])
        if delta is not None:
            atom = body.pop(delta)
            assert isinstance(atom, Atom)
            plan.steps.append(self._scan(atom, bound, delta=True))
            plan.delta = atom.relation
        plan.steps += self._steps(body, bound)
        self._mark_existence_checks(plan.steps, variables_of(clause.head.args))
        return plan

    def _steps(self, waiting: list[Condition], bound: set[str]) -> list[Step]:
        steps: list[Step] = []
        while waiting:
            place, condition = 0, waiting[0]
            if self._orders:
                place, condition = join_ordering.choose(waiting, bound, self._sizes)
                if condition is not waiting[0]:
                    self._fire("join-ordering")
            del waiting[place]
            match condition:
                case Atom():
                    steps.append(self._scan(condition, bound))
                case Absence():
                    steps.append(absence := self._scan(condition.atom, bound))
                    absence.passes = "none"
                case Comparison():
                    steps.append(_assignment(condition, bound) or condition)
                case Matching():
                    steps.append(condition)
                case Enumeration(name):
                    steps.append(Enumerate(condition, name in bound))
                    bound.add(name)
                case Aggregation():
                    steps += self._fold(condition, bound)
        return steps

    def _scan(self, atom: Atom, bound: set[str], delta: bool = False) -> Scan:
        scan = Scan(atom.relation, (), [], {}, [], "each", delta)
        for column, arg in enumerate(atom.args):
            if isinstance(arg, Variable) and arg.name not in bound:
                if arg.name in scan.binds:
                    scan.tests.append((column, arg))
                else:
                    scan.binds[arg.name] = column
            elif isinstance(arg, Wildcard):
                continue
            elif self._indexes and not delta:
                scan.columns += (column,)
                scan.key.append(arg)
            else:
                scan.tests.append((column, arg))
        if scan.columns:
            self._fire("indexes")
        bound.update(scan.binds)
        return scan

    def _fold(self, aggregation: Aggregation, bound: set[str]) -> list[Step]:
        name, target = aggregation.variable, aggregation.target
        steps = self._steps(list(aggregation.body), set(aggregation.outer))
        counts = aggregation.op not in ("min", "max")
        self._mark_existence_checks(steps, aggregation.local if counts or target is None else [target])
        # Only a wildcard lets two rows give the same solution.
        atoms = [atom for atom in aggregation.body if isinstance(atom, Atom)]
        repeats = counts and any([isinstance(arg, Wildcard) for atom in atoms for arg in atom.args])
        distinct = aggregation.local if repeats else None
        if name not in bound:
            bound.add(name)
            return [Fold(name, aggregation.op, target, steps, aggregation.outer, distinct)]
        result = f"{name}$result"
        test = Comparison("=", Variable(name), Variable(result))
        return [Fold(result, aggregation.op, target, steps, aggregation.outer, distinct), test]

    def _mark_existence_checks(self, steps: Sequence[Step], results: Iterable[str]) -> None:
        if not self._checks_existence:
            return
        needed = set(results)
        for step in reversed(steps):
            if isinstance(step, Scan) and step.passes == "each" and needed.isdisjoint(step.binds):
                step.passes = "some"
                self._fire("existence-checks")
            needed.update(inputs_of(step))


def _assignment(comparison: Comparison, bound: set[str]) -> Assign | None:
    """A comparison with an unbound side is an equation, and binds it."""
    for side, other in ((comparison.left, comparison.right), (comparison.right, comparison.left)):
        if isinstance(side, Variable) and side.name not in bound:
            bound.add(side.name)
            return Assign(side.name, other)
    return None


def inputs_of(step: Step) -> Sequence[str]:
    match step:
        case Scan():
            return variables_of(step.key + [term for _, term in step.tests] if step.tests else step.key)
        case Assign():
            return variables_of([step.term])
        case Comparison():
            return variables_of([step.left, step.right])
        case Matching():
            return variables_of([step.pattern, step.text])
        case Enumerate(numbers):
            return [numbers.variable, *variables_of([numbers.start, numbers.stop, numbers.step])]
        case Fold():
            return step.outer
