"""What machine code leaves to Python: making symbols, and the classes of an eqrel."""

from collections.abc import Iterable

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Operation, Term
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fixpoint, Fold, Scan, Step, all_steps

_MOST_PAIRS = 1 << 20
"""A finished eqrel is loaded pair by pair, if it has no more than this."""


def is_covered(fixpoint: Fixpoint, database: Database) -> bool:
    if any([database.relations[name].eqrel for name in fixpoint.relations]):
        return False
    for plan in fixpoint.plans():
        if _makes_symbols(plan.clause.head.args):
            return False
        if not all([_covers(step, database) for step in all_steps(plan.steps)]):
            return False
    return True


def _covers(step: Step, database: Database) -> bool:
    match step:
        case Scan(name):
            return not database.relations[name].eqrel or database.size(name) <= _MOST_PAIRS
        case Assign():
            return not _makes_symbols([step.term])
        case Comparison():
            return not _makes_symbols([step.left, step.right])
        case Enumerate(numbers):
            return not _makes_symbols([numbers.start, numbers.stop, numbers.step])
        case Fold():
            return True
        case Matching(pattern, text):
            return not _makes_symbols([pattern, text])


def _makes_symbols(terms: Iterable[Term | None]) -> bool:
    return any(
        [term.op == "cat" or _makes_symbols(term.args) for term in terms if isinstance(term, Operation)]
    )
