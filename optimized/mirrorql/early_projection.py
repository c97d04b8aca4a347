"""Switch `early-projection`: drops the variables that a rule is done with, before it joins further.

The rest of the rule cannot tell apart rows that differ only in those variables, so it may as well see each
once. A path of thirty calls then costs thirty joins, instead of one step for every walk along it.
"""

from collections.abc import Sequence

from twinrun.optimized.mirrorql.steps import Enumerate, Literal, Needed, Scan


def pays_to_project(body: Sequence[Literal], needed: Needed) -> bool:
    generators = [literal for literal in body if literal.writes and isinstance(literal, Scan | Enumerate)]
    return len(generators) > 1 and not all(
        [needed(name) for literal in generators for name in literal.writes]
    )
