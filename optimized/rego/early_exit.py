"""Says where the search for solutions may stop.

Further solutions of a head that is a constant repeat the first, so they can neither add to a value nor
conflict with it. The same goes for `not` and `every`, which ask only whether there is a solution. What is
skipped might have failed, and Rego leaves it open whether that error shows. It does not for the
members of a set, which are all sought.
"""

from collections.abc import Sequence

from twinrun.languages.rego import core


def has_constant_head(rule: core.Rule) -> bool:
    return not rule.contains and not rule.keys and isinstance(rule.value, core.Const)


def all_agree(rules: Sequence[core.Rule]) -> bool:
    """Whether the first of these definitions that holds settles the value."""
    branches = [branch for rule in rules for branch in (rule, *rule.otherwise)]
    return all([has_constant_head(branch) and branch.value == branches[0].value for branch in branches])
