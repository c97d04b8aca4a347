"""An aggregate for each key, computed for all the keys in one pass.

If its first atom looks up every outer variable, then reading that atom whole gives the solutions of all the
groups, each with its key. That costs less than the index which the lookup would need. A body that goes on to
join is left alone, since it could be far larger for the keys that nobody asks for.
"""

from collections.abc import Callable

from twinrun.languages.datalog.syntax import Comparison, Variable
from twinrun.optimized.datalog.planner import inputs_of
from twinrun.optimized.datalog.plans import Assign, Fold, Scan, Step


def one_pass(fold: Fold, is_eqrel: Callable[[str], bool]) -> list[Step] | None:
    """Steps that bind the outer variables too."""
    if not (fold.outer and fold.steps and all(map(_is_cheap, fold.steps[1:]))):
        return None
    lead = fold.steps[0]
    if not isinstance(lead, Scan) or lead.passes != "each" or not lead.binds or is_eqrel(lead.relation):
        return None
    whole = Scan(lead.relation, (), [], dict(lead.binds), list(lead.tests), "each")
    for column, term in zip(lead.columns, lead.key, strict=True):
        if isinstance(term, Variable) and term.name not in whole.binds:
            whole.binds[term.name] = column
        else:
            whole.tests.append((column, term))
    return [whole, *fold.steps[1:]] if set(fold.outer) <= set(whole.binds) else None


def by_class(fold: Fold, is_eqrel: Callable[[str], bool]) -> tuple[str, int] | None:
    """An eqrel, and the place of an outer variable that is only looked up there: its class will do."""
    inputs = [name for step in fold.steps for name in inputs_of(step)]
    for step in fold.steps:
        if isinstance(step, Scan) and is_eqrel(step.relation):
            for term in step.key:
                if isinstance(term, Variable) and term.name in fold.outer and inputs.count(term.name) == 1:
                    return step.relation, fold.outer.index(term.name)
    return None


def _is_cheap(step: Step) -> bool:
    return not step.reads_rows if isinstance(step, Scan) else isinstance(step, Assign | Comparison)
