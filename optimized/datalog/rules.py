"""The form of a program that the rewrites pass on to each other."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from twinrun.languages.datalog.core import Absence, Aggregation, Checked, Clause, Condition, Relation
from twinrun.languages.datalog.rows import Row, Table
from twinrun.languages.datalog.syntax import Atom, Operation, Term, Variable
from twinrun.languages.records import frozen

Batch = Sequence[Row] | Table


@frozen
class Rules:
    relations: Mapping[str, Relation]
    clauses: Mapping[str, Sequence[Clause]]
    """By head, for the relations that have any."""
    given: Mapping[str, Sequence[Batch]]
    """Facts and tables, for the relations that have any."""
    wanted: Mapping[str, str]
    """For each name in the answer, the relation that has its rows."""

    def all_clauses(self) -> list[Clause]:
        return [clause for own in self.clauses.values() for clause in own]


def rules_of(program: Checked) -> Rules:
    given: dict[str, list[Batch]] = {name: [rows] for name, rows in program.facts.items()}
    for table in program.tables:
        given.setdefault(table.relation, []).append(table)
    clauses = by_head([clause for stratum in program.strata for clause in stratum.clauses])
    wanted = {name: name for name in (*program.outputs, *program.counted)}
    return Rules(program.relations, clauses, given, wanted)


def by_head(clauses: Iterable[Clause]) -> dict[str, list[Clause]]:
    grouped: dict[str, list[Clause]] = {}
    for clause in clauses:
        grouped.setdefault(clause.head.relation, []).append(clause)
    return grouped


def relations_read(body: Iterable[Condition]) -> list[str]:
    """One name for each atom, under negation and in aggregates too."""
    names = []
    for condition in body:
        if isinstance(condition, Atom):
            names.append(condition.relation)
        elif isinstance(condition, Absence):
            names.append(condition.atom.relation)
        elif isinstance(condition, Aggregation):
            names += relations_read(condition.body)
    return names


def dependencies(rules: Rules, roots: Iterable[str]) -> set[str]:
    """The roots, and all that they are derived from."""
    found = set(roots)
    unvisited = list(found)
    for name in unvisited:
        for clause in rules.clauses.get(name, ()):
            for other in relations_read(clause.body):
                if other not in found:
                    found.add(other)
                    unvisited.append(other)
    return found


def with_atoms(body: Iterable[Condition], change: Callable[[Atom], Atom]) -> tuple[Condition, ...]:
    changed: list[Condition] = []
    for condition in body:
        match condition:
            case Atom():
                changed.append(change(condition))
            case Absence():
                changed.append(Absence(change(condition.atom)))
            case Aggregation(variable, op, target, inner, outer, local):
                changed.append(Aggregation(variable, op, target, with_atoms(inner, change), outer, local))
            case _:
                changed.append(condition)
    return tuple(changed)


def variables_of(terms: Iterable[Term | None]) -> list[str]:
    names = []
    for term in terms:
        if isinstance(term, Variable):
            names.append(term.name)
        elif isinstance(term, Operation):
            names += variables_of(term.args)
    return names
