"""A relation's rows depend only on the relations that its rules read, so all others can go."""

from twinrun.languages.context import Context
from twinrun.optimized.datalog.rules import Rules, dependencies


def rewrite(rules: Rules, context: Context) -> Rules:
    needed = dependencies(rules, rules.wanted.values())
    if len(needed) == len(rules.relations):
        return rules
    context.fire("unused-relations")
    return Rules(
        {name: relation for name, relation in rules.relations.items() if name in needed},
        {name: clauses for name, clauses in rules.clauses.items() if name in needed},
        rules.given,
        rules.wanted,
    )
