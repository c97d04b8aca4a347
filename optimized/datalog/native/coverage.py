"""What machine code leaves to Python: making symbols, eqrels, later kinds of value and later operators."""

from collections.abc import Iterable

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Constant, Operation, Term
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fixpoint, Fold, Scan, Step, all_steps

_KINDS = frozenset(["number", "symbol"])
_OPERATIONS = frozenset(["+", "-", "*", "/", "%", "^", "neg", "min", "max", "strlen"])
_MOST_PAIRS = 1 << 20
"""A finished eqrel is loaded pair by pair, if it has no more than this."""


def is_covered(fixpoint: Fixpoint, database: Database) -> bool:
    if any([database.relations[name].eqrel for name in fixpoint.relations]):
        return False
    if not all([_KINDS.issuperset(database.relations[name].kinds) for name in fixpoint.sizes]):
        return False
    for plan in fixpoint.plans():
        if not _KINDS.issuperset(plan.clause.kinds.values()):
            return False
        if _needs_python(plan.clause.head.args):
            return False
        if not all([_covers(step, database) for step in all_steps(plan.steps)]):
            return False
    return True


def _covers(step: Step, database: Database) -> bool:
    match step:
        case Scan(name):
            return not database.relations[name].eqrel or database.size(name) <= _MOST_PAIRS
        case Assign():
            return not _needs_python([step.term])
        case Comparison():
            return not _needs_python([step.left, step.right])
        case Enumerate(numbers):
            return not _needs_python([numbers.start, numbers.stop, numbers.step])
        case Fold():
            return True
        case Matching(pattern, text):
            return not _needs_python([pattern, text])


def _needs_python(terms: Iterable[Term | None]) -> bool:
    return any(
        [
            (term.op not in _OPERATIONS or _needs_python(term.args))
            if isinstance(term, Operation)
            else isinstance(term, Constant) and type(term.value) not in (int, str)
            for term in terms
        ]
    )
