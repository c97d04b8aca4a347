"""The rewrites across rules, in their order."""

from collections.abc import Sequence

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Checked, Stratum
from twinrun.languages.datalog.strata import stratify
from twinrun.optimized.datalog import (
    copy_rules,
    independent_parts,
    inlining,
    magic_sets,
    union_find,
    unused_relations,
)
from twinrun.optimized.datalog.rules import Rules, rules_of


def rewrite(program: Checked, context: Context) -> tuple[Rules, Sequence[Stratum]]:
    rules = rules_of(program)
    strata = _Strata(rules, program.strata)
    if context.enabled("copy-rules"):
        rules = copy_rules.rewrite(rules, context)
    if context.enabled("inlining"):
        rules = inlining.rewrite(rules, strata.of(rules), context)
    if context.enabled("unused-relations"):
        rules = unused_relations.rewrite(rules, context)
    if context.enabled("independent-parts"):
        rules = independent_parts.rewrite(rules, context)
    if context.enabled("magic-sets"):
        rules = magic_sets.rewrite(rules, strata.of(rules), context)
    if not context.enabled("union-find"):
        rules = union_find.closed_by_rules(rules)
    return rules, strata.of(rules)


class _Strata:
    """Stratifies again only after a rewrite that changed something, which most do not."""

    def __init__(self, rules: Rules, strata: Sequence[Stratum]) -> None:
        self._rules = rules
        self._strata = strata

    def of(self, rules: Rules) -> Sequence[Stratum]:
        if rules is not self._rules:
            self._rules, self._strata = rules, stratify(rules.relations, rules.all_clauses())
        return self._strata
