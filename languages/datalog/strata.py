"""Strongly connected components of relations, and the refusal of cycles through negation or aggregates."""

from collections.abc import Iterable

from twinrun.languages.datalog.core import Absence, Aggregation, Clause, Condition, Stratum
from twinrun.languages.datalog.syntax import Atom
from twinrun.languages.graphs import components
from twinrun.languages.source import Rejected


def stratify(relations: Iterable[str], clauses: list[Clause]) -> tuple[Stratum, ...]:
    uses = [(clause.head.relation, use) for clause in clauses for use in atoms_used(clause.body)]
    graph: dict[str, list[str]] = {name: [] for name in relations}
    for head, (atom, _) in uses:
        graph[head].append(atom.relation)
    found = components(graph)
    level = {name: index for index, component in enumerate(found) for name in component}
    for head, (atom, through) in uses:
        if through and level[head] == level[atom.relation]:
            message = f"{head} depends on itself through {through} of {atom.relation}, so it has no stratum"
            raise Rejected("stratification", message, atom.position)
    deriving: list[list[Clause]] = [[] for _ in found]
    for clause in clauses:
        deriving[level[clause.head.relation]].append(clause)
    return tuple([Stratum(tuple(names), tuple(own)) for names, own in zip(found, deriving, strict=True)])


def atoms_used(body: Iterable[Condition], through: str = "") -> list[tuple[Atom, str]]:
    """Each atom, with what makes the use of it non-monotonic, if anything does."""
    found = []
    for condition in body:
        if isinstance(condition, Atom):
            found.append((condition, through))
        elif isinstance(condition, Absence):
            found.append((condition.atom, "this negation"))
        elif isinstance(condition, Aggregation):
            found += atoms_used(condition.body, "this aggregate")
    return found
