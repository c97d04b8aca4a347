"""If `a(x, y) :- b(x, y).` is all that gives `a` rows, then `a` is `b`, and its readers can read `b`.

An `eqrel` gets more rows from its closure, so it is never a copy, though it may be the original.
"""

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Clause
from twinrun.languages.datalog.syntax import Atom, Variable
from twinrun.optimized.datalog.rules import Rules, with_atoms


def rewrite(rules: Rules, context: Context) -> Rules:
    copied: dict[str, str] = {}
    for name, clauses in rules.clauses.items():
        if len(clauses) == 1 and name not in rules.given and not rules.relations[name].eqrel:
            source = _source(clauses[0])
            # One member of a cycle of copies has to stay, to be the empty original of the others.
            if (
                source is not None
                and not rules.relations[name].in_rounds
                and _original(source, copied) != name
            ):
                copied[name] = source
    if not copied:
        return rules
    context.fire("copy-rules")

    def redirected(atom: Atom) -> Atom:
        return Atom(_original(atom.relation, copied), atom.args) if atom.relation in copied else atom

    return Rules(
        {name: relation for name, relation in rules.relations.items() if name not in copied},
        {
            name: [Clause(clause.head, with_atoms(clause.body, redirected), clause.kinds) for clause in own]
            for name, own in rules.clauses.items()
            if name not in copied
        },
        rules.given,
        {name: _original(relation, copied) for name, relation in rules.wanted.items()},
    )


def _source(clause: Clause) -> str | None:
    match clause.body:
        case [Atom(relation, args)] if args == clause.head.args:
            if len({arg.name for arg in args if isinstance(arg, Variable)}) == len(args):
                return relation
    return None


def _original(name: str, copied: dict[str, str]) -> str:
    chain = []
    while name in copied:
        chain.append(name)
        name = copied[name]
    copied.update(dict.fromkeys(chain, name))
    return name
