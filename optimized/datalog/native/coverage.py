"""What a stratum asks of machine code, beyond numbers and given symbols."""

from collections.abc import Iterable, Iterator

from twinrun.languages.datalog.core import Matching
from twinrun.languages.datalog.syntax import Comparison, Constant, Operation, Term
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.plans import Assign, Enumerate, Fixpoint, Step, all_steps

_KINDS = frozenset(["number", "symbol"])
_ON_TEXTS = ("cat", "substr", "contains", "to_string")
_ON_LATER_KINDS = ("float", "unsigned", "pack", "field")


def switches_needed(fixpoint: Fixpoint, database: Database) -> set[str] | None:
    """None if it has a range of floats, which machine code leaves to Python."""
    relations = [database.relations[name] for name in fixpoint.sizes]
    needed = {"native-eqrel" for relation in relations if relation.eqrel}
    needed |= {"native-rounds"} if database.relations[fixpoint.relations[0]].in_rounds else set()
    kinds: set[str] = {kind for relation in relations for kind in relation.kinds}
    for plan in fixpoint.plans():
        kinds.update(plan.clause.kinds.values())
        needed.update(_needs(plan.clause.head.args))
        for step in all_steps(plan.steps):
            if isinstance(step, Enumerate) and plan.clause.kinds[step.range.variable] == "float":
                return None
            needed.update(_needs(_terms(step)))
    return needed if kinds <= _KINDS else needed | {"native-types"}


def _terms(step: Step) -> Iterable[Term | None]:
    match step:
        case Assign():
            return [step.term]
        case Comparison():
            return step.left, step.right
        case Enumerate(numbers):
            return numbers.start, numbers.stop, numbers.step
        case Matching(pattern, text):
            return pattern, text
    return ()


def _needs(terms: Iterable[Term | None]) -> Iterator[str]:
    pending = list(terms)
    for term in pending:
        if isinstance(term, Operation):
            pending += term.args
            if term.op.endswith(_ON_TEXTS) or term.op.startswith("symbol"):
                yield "native-strings"
            if any([word in term.op for word in _ON_LATER_KINDS]):
                yield "native-types"
        elif isinstance(term, Constant) and type(term.value) not in (int, str):
            yield "native-types"
