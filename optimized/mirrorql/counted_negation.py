"""Switch `counted-negation`: within a recursion, writes a `not` of plain literals as a count that is zero.

An aggregate takes its values from the rule around it, so it needs no seed, and all that it reads lies in
earlier strata. It replaces the several rules of a refutation.
"""

from twinrun.optimized.mirrorql.goals import Const
from twinrun.optimized.mirrorql.steps import NOTHING, Assign, Filter, Missing, Scan, Tally


def counted(negation: Missing) -> Tally | None:
    plain = [step for step in negation.steps if isinstance(step, Scan | Filter | Assign)]
    if len(plain) < len(negation.steps) or not any([isinstance(step, Scan) for step in plain]):
        return None
    return Tally(negation.reads, NOTHING, Const(0), tuple(plain))
