"""A part of a body that shares no variable with the head or the rest holds for all bindings or none.

So it becomes the body of a relation without columns, and is joined once instead of once for each binding.
"""

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Clause, Relation
from twinrun.languages.datalog.safety import mentioned
from twinrun.languages.datalog.syntax import Atom
from twinrun.optimized.datalog.rules import Rules, by_head, variables_of


def rewrite(rules: Rules, context: Context) -> Rules:
    clauses: list[Clause] = []
    made: dict[str, Relation] = {}
    for clause in rules.all_clauses():
        if not rules.relations[clause.head.relation].in_rounds and (parts := _independent_parts(clause)):
            body = dict(enumerate(clause.body))
            for places in parts:
                flag = Atom(f"part${len(made)}", ())
                made[flag.relation] = Relation(flag.relation, ())
                clauses.append(Clause(flag, tuple([clause.body[place] for place in places]), clause.kinds))
                body[places[0]] = flag
                for place in places[1:]:
                    del body[place]
            clause = Clause(clause.head, tuple(body.values()), clause.kinds)
        clauses.append(clause)
    if not made:
        return rules
    context.fire("independent-parts")
    return Rules({**rules.relations, **made}, by_head(clauses), rules.given, rules.wanted)


def _independent_parts(clause: Clause) -> list[list[int]]:
    """The places of the conditions of each. A lone atom is no join, and an existence check serves it."""
    if len(clause.body) < 3:
        return []
    names = [[variable.name for variable in mentioned(condition)] for condition in clause.body]
    places_of: dict[str, list[int]] = {}
    for place, own in enumerate(names):
        for name in own:
            places_of.setdefault(name, []).append(place)

    def connected(variables: list[str]) -> list[int]:
        found: set[int] = set()
        for name in variables:
            for place in places_of.pop(name, ()):
                if place not in found:
                    found.add(place)
                    variables += names[place]
        return sorted(found)

    connected(variables_of(clause.head.args))
    parts = [connected([name]) for name in list(places_of)]
    return [
        part
        for part in parts
        if 1 < len(part) < len(clause.body) and any([isinstance(clause.body[p], Atom) for p in part])
    ]
