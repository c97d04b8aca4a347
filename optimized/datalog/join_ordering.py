"""A body is a conjunction, so any order in which each condition has its inputs gives the same rows.

The order is greedy: tests and equations as soon as they can run, then the atom that should match the fewest
rows, and ranges last, since an atom may turn one into a test. Addition wraps, and so can be undone:
`y = x + 1` also gives `x` from `y`, which lets `p(x), q(x + 1)` start from either atom.
"""

from collections.abc import Mapping, Sequence

from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Matching
from twinrun.languages.datalog.syntax import Atom, Comparison, Constant, Operation, Term, Variable, Wildcard

_WINDOW = 48
"""Only so many conditions compete for each place, so that a long body is ordered in linear time."""


def choose(waiting: Sequence[Condition], bound: set[str], sizes: Mapping[str, int]) -> tuple[int, Condition]:
    """The place of the condition to take next, and the form to take it in. The first can always be taken."""
    if len(waiting) == 1:
        return 0, waiting[0]
    atoms = []
    for place, condition in enumerate(waiting[:_WINDOW]):
        if isinstance(condition, Atom):
            atoms.append((_expected_rows(condition, bound, sizes[condition.relation]), place))
        elif _is_ready(condition, bound):
            return place, condition
        elif isinstance(condition, Comparison) and (solved := _solved(condition, bound)):
            return place, solved
    place = min(atoms)[1] if atoms else 0
    if atoms and isinstance(first := waiting[0], Enumeration) and _length(first) < min(atoms)[0]:
        place = 0
    return place, waiting[place]


def _expected_rows(atom: Atom, bound: set[str], size: int) -> float:
    """As if the rows filled a cube. A join counts for more than that says, because real columns are keys."""
    free = known = 0
    for arg in atom.args:
        if isinstance(arg, Variable) and arg.name not in bound:
            free += 1
        elif not isinstance(arg, Wildcard):
            known += 1
    return float(size ** (free / (free + 3 * known))) if free else 0.0


def _length(numbers: Enumeration) -> float:
    match numbers.start, numbers.stop:
        case Constant(int(start)), Constant(int(stop)):
            return abs(stop - start)
    return float("inf")


def _is_ready(condition: Condition, bound: set[str]) -> bool:
    """Whether it has its inputs, and passes on at most one binding."""
    match condition:
        case Comparison():
            op, left, right = condition.op, condition.left, condition.right
            if _is_known(left, bound):
                return (op == "=" and isinstance(right, Variable)) or _is_known(right, bound)
            return op == "=" and isinstance(left, Variable) and _is_known(right, bound)
        case Absence():
            return bound.issuperset([arg.name for arg in condition.atom.args if isinstance(arg, Variable)])
        case Aggregation():
            return bound.issuperset(condition.outer)
        case Matching(pattern, text):
            return _is_known(pattern, bound) and _is_known(text, bound)
        case Enumeration(variable, start, stop, step) if variable in bound:
            return all([_is_known(term, bound) for term in (start, stop, step) if term])
    return False


def _is_known(term: Term, bound: set[str]) -> bool:
    if isinstance(term, Operation):
        return all([_is_known(arg, bound) for arg in term.args])
    return not isinstance(term, Variable) or term.name in bound


def _solved(equation: Comparison, bound: set[str]) -> Comparison | None:
    """The equation as one that binds the variable in its sum or difference, if all else in it is known."""
    if equation.op == "=":
        for total, other in ((equation.left, equation.right), (equation.right, equation.left)):
            if isinstance(other, Operation) and other.op in ("+", "-") and _is_known(total, bound):
                a, b = other.args
                if isinstance(a, Variable) and _is_known(b, bound):
                    return Comparison("=", a, Operation("-" if other.op == "+" else "+", (total, b)))
                if isinstance(b, Variable) and _is_known(a, bound):
                    return Comparison("=", b, Operation("-", (total, a) if other.op == "+" else (a, total)))
    return None
