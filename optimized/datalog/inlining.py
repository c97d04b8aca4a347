"""A relation that has only rules holds exactly where one of their bodies does, so an atom of it can give way
to each body in turn, with the variables renamed apart and the head equated with the atom.

That is done for a relation marked `inline`. It is also done where it cannot add work: for a relation that has
one rule, drops no variable, and is read once, outside any recursion. Atoms under negation or in an aggregate
stay as they are, and so does the relation if they need it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import (
    Absence,
    Aggregation,
    Clause,
    Condition,
    Enumeration,
    Matching,
    Stratum,
)
from twinrun.languages.datalog.syntax import Atom, Comparison, Operation, Term, Variable, Wildcard
from twinrun.optimized.datalog.rules import Rules, relations_read

_MOST_CLAUSES = 32
_LONGEST_BODY = 24
"""Inlining multiplies, so one clause may become only so many, and only so long."""


def rewrite(rules: Rules, strata: Sequence[Stratum], context: Context) -> Rules:
    """The strata give the order, so that a relation's own rules are finished before they are inlined."""
    if not (candidates := _candidates(rules, strata)):
        return rules
    clauses = dict(rules.clauses)
    serials = count()
    changed = False
    for stratum in strata:
        for name in stratum.relations:
            if name in clauses:
                expanded = [
                    new for old in clauses[name] for new in _expand(old, candidates, clauses, serials)
                ]
                changed = changed or expanded != clauses[name]
                clauses[name] = expanded
    if not changed:
        return rules
    context.fire("inlining")
    return Rules(rules.relations, clauses, rules.given, rules.wanted)


def _candidates(rules: Rules, strata: Sequence[Stratum]) -> set[str]:
    readers: Counter[str] = Counter(rules.wanted.values())
    recursive: set[str] = set()
    read_once_each: set[str] = set()
    for stratum in strata:
        if stratum.clauses:
            read = [name for clause in stratum.clauses for name in relations_read(clause.body)]
            readers.update(read)
            if len(stratum.relations) > 1 or stratum.relations[0] in read:
                recursive.update(stratum.relations)
            else:
                read_once_each.update(read)
    return {
        name
        for name, own in rules.clauses.items()
        if name not in recursive and name not in rules.given and not rules.relations[name].eqrel
        if not rules.relations[name].in_rounds
        if rules.relations[name].inline or (readers[name] == 1 and name in read_once_each and _is_a_view(own))
    }


def _is_a_view(clauses: Sequence[Clause]) -> bool:
    """Whether each row has one derivation, so that storing the rows would merge none."""
    kept = {arg.name for arg in clauses[0].head.args if isinstance(arg, Variable)}
    return len(clauses) == 1 and len(kept) == len(clauses[0].kinds)


def _expand(
    clause: Clause, candidates: set[str], definitions: Mapping[str, Sequence[Clause]], serials: Iterator[int]
) -> list[Clause]:
    versions = [clause]
    # From the right, so that the places of the atoms still to come do not move.
    for place in reversed(range(len(clause.body))):
        atom = clause.body[place]
        if isinstance(atom, Atom) and atom.relation in candidates:
            own = definitions[atom.relation]
            if len(versions) * len(own) > _MOST_CLAUSES:
                continue
            if max([len(v.body) for v in versions]) + max([len(d.body) for d in own]) <= _LONGEST_BODY:
                versions = [_unfold(v, place, atom, d, next(serials)) for v in versions for d in own]
    return versions


def _unfold(clause: Clause, place: int, atom: Atom, definition: Clause, serial: int) -> Clause:
    names = {name: f"{name}$i{serial}" for name in definition.kinds}
    shared: set[str] = set()
    equated: list[tuple[Term, Term]] = []
    for formal, actual in zip(definition.head.args, atom.args, strict=True):
        if isinstance(formal, Variable) and isinstance(actual, Variable) and formal.name not in shared:
            shared.add(formal.name)
            names[formal.name] = actual.name
        elif not isinstance(actual, Wildcard):
            equated.append((actual, formal))
        elif isinstance(formal, Operation):
            # Nobody needs its value, but without one there is no row.
            equated.append((formal, formal))
    body = [_renamed(condition, names) for condition in definition.body]
    for actual, formal in equated:
        value = _term(formal, names)
        body.append(Comparison("=", value if isinstance(actual, Operation) else actual, value))
    kinds = {**clause.kinds, **{names[name]: kind for name, kind in definition.kinds.items()}}
    return Clause(clause.head, (*clause.body[:place], *body, *clause.body[place + 1 :]), kinds)


def _renamed(condition: Condition, names: Mapping[str, str]) -> Condition:
    match condition:
        case Atom():
            return _atom(condition, names)
        case Absence(atom):
            return Absence(_atom(atom, names))
        case Comparison(op, left, right):
            return Comparison(op, _term(left, names), _term(right, names))
        case Matching(pattern, text, wanted):
            return Matching(_term(pattern, names), _term(text, names), wanted)
        case Enumeration(variable, start, stop, step):
            step = step and _term(step, names)
            return Enumeration(names[variable], _term(start, names), _term(stop, names), step)
        case Aggregation(variable, op, target, body, outer, local):
            return Aggregation(
                names[variable],
                op,
                target and names[target],
                tuple([_renamed(inner, names) for inner in body]),
                tuple([names[name] for name in outer]),
                tuple([names[name] for name in local]),
            )


def _atom(atom: Atom, names: Mapping[str, str]) -> Atom:
    return Atom(atom.relation, tuple([_term(arg, names) for arg in atom.args]))


def _term(term: Term, names: Mapping[str, str]) -> Term:
    if isinstance(term, Variable):
        return Variable(names[term.name])
    if isinstance(term, Operation):
        return Operation(term.op, tuple([_term(arg, names) for arg in term.args]))
    return term
