"""Switch `negation-pushing`: moves a `not` inwards, where it often disappears.

Each rewrite is a law of classical logic, and applies only where the `not` quantifies no variable of its
own. A term has exactly one value, so the negation of a comparison is the opposite comparison.
"""

from twinrun.optimized.mirrorql.goals import OPPOSITE, Absent, Choice, Goals, Test, free_in


def pushed(absent: Absent) -> Goals | None:
    """Goals that mean the same, or None if no law applies."""
    if len(absent.goals) != 1 or absent.goals[0].free != absent.free:
        return None
    match absent.goals[0]:
        case Test(free, operator, left, right):
            return (Test(free, OPPOSITE[operator], left, right),)
        case Absent(_, goals):
            return goals
        case Choice(free, branches):
            negated = [Absent(free_in(branch) & free, branch) for branch in branches]
            return tuple([goal for each in negated for goal in pushed(each) or (each,)])
    return None
