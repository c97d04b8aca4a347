"""The static checks: from a program to its checked form."""

from dataclasses import replace

from twinrun.languages.datalog.alternatives import FALSE, alternatives
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.core import Checked, Clause, Relation, Stratum
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.lowering import Lowering
from twinrun.languages.datalog.overloads import resolved
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.strata import stratify
from twinrun.languages.datalog.substitution import substituted
from twinrun.languages.datalog.syntax import (
    Atom,
    Comparison,
    Constant,
    Not,
    Operation,
    Program,
    Rule,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.tokens import outside_core
from twinrun.languages.datalog.typecheck import check_subtypes, infer_kinds
from twinrun.languages.datalog.walk import descendants
from twinrun.languages.source import Rejected

MAX_SUBSTITUTED_NODES = 100_000

_latest: list[tuple[Program, Checked]] = []


def analyse(program: Program) -> Checked:
    """Raises `Rejected` for an invalid program. Each engine asks in turn, so the latest result is kept."""
    for known, checked in _latest:
        if known is program:
            return checked
    checked = _check(program)
    _latest[:] = [(program, checked)]
    return checked


def is_valid(program: Program) -> bool:
    try:
        analyse(program)
    except Rejected:
        return False
    return True


def _check(program: Program) -> Checked:
    program = flattened(program)
    schema = Schema(program)
    for name in (*program.outputs, *program.sizes, *dict(program.limits)):
        schema.relation(name, None)
    for table in program.tables:
        schema.column_kinds(table.relation, len(table.columns), None)
    while isinstance(lowered := _lower(program, schema), Program):
        program = lowered
    clauses, rules = lowered
    relations = dict(schema.relations)
    subsumptions = []
    for rule in program.subsumptions:
        subsumptions += _subsumption(rule, schema, relations, clauses)
    for name, size in program.limits:
        relations[name] = replace(relations[name], limit=size)
    strata = stratify(relations, clauses)
    if subsumptions or program.limits:
        _mark_rounds(strata, relations, schema)
    return Checked(
        relations=relations,
        strata=strata,
        facts=_facts(program, schema),
        tables=program.tables,
        outputs=program.outputs,
        counted=tuple([name for name in program.sizes if name not in program.outputs]),
        written=replace(program, rules=tuple(rules), subsumptions=tuple(subsumptions), facts=()),
    )


def _lower(program: Program, schema: Schema) -> tuple[list[Clause], list[Rule]] | Program:
    """The clauses and resolved rules, or else the program without an inline relation that is not bound."""
    clauses, rules = [], []
    for rule in program.rules:
        for head in rule.heads:
            try:
                for typed, own in _typed(Rule((head,), rule.body), schema, bool(program.types)):
                    rules.append(typed)
                    clauses += own
            except Rejected as error:
                if error.kind != "unbound" or not schema.relation(head.relation, head.position).inline:
                    raise
                expanded = substituted(program, head.relation)
                if expanded is None:
                    raise
                if (
                    len(descendants([part for r in expanded.rules for part in r.body]))
                    > MAX_SUBSTITUTED_NODES
                ):
                    raise Rejected("size", f"{head.relation} is too large to inline", head.position) from None
                return expanded
    return clauses, rules


def _typed(rule: Rule, schema: Schema, has_types: bool) -> list[tuple[Rule, list[Clause]]]:
    """A rule of one head with its overloads resolved, and its clauses.

    Most rules are right with every overload taken for numbers, and so skip the resolution. In a few, a
    variable has another type in each alternative, and these are resolved one by one.
    """
    for is_resolved in (False, True):
        try:
            typed = resolved(rule, schema) if is_resolved else rule
            return [(typed, _clauses(typed.heads[0], typed, schema, has_types))]
        except Rejected as error:
            if error.kind != "type" or (is_resolved and len(alternatives(rule.body, None)) == 1):
                raise
    bodies = [
        tuple([part if holds else Not(part) for holds, part in c]) for c in alternatives(rule.body, None)
    ]
    apart = [resolved(Rule(rule.heads, body), schema) for body in bodies]
    return [(typed, _clauses(typed.heads[0], typed, schema, has_types)) for typed in apart]


def _subsumption(
    rule: Rule, schema: Schema, relations: dict[str, Relation], clauses: list[Clause]
) -> list[Rule]:
    """Add the clauses that derive the subsumed rows, and give the resolved rule, with variables for heads."""
    lesser, greater = rule.heads
    name, position = lesser.relation, lesser.position
    if greater.relation != name:
        raise Rejected("type", "both sides of a subsumption must be of one relation", greater.position)
    rows: list[tuple[Term, ...]] = []
    equations = []
    for side, atom in enumerate(rule.heads):
        schema.column_kinds(name, len(atom.args), atom.position)
        rows.append(
            tuple([Variable(f"${side}.{place}", arg.position) for place, arg in enumerate(atom.args)])
        )
        pairs = zip(rows[side], atom.args, strict=True)
        equations += [Comparison("=", cell, arg, arg.position) for cell, arg in pairs if arg != Wildcard()]
    heads = tuple([Atom(name, row, position) for row in rows])
    subsumed = Atom(f"{name}$subsumed", rows[0], position)
    if relations[name].subsumed is None:
        relations[name] = replace(relations[name], subsumed=subsumed.relation)
        relations[subsumed.relation] = Relation(subsumed.relation, relations[name].kinds)
        # This derives nothing new, but puts the two relations in one stratum.
        kinds = dict(
            zip([f"$0.{place}" for place in range(len(rows[0]))], relations[name].kinds, strict=True)
        )
        clauses.append(Clause(heads[0], (subsumed,), kinds))
    left, right = [Operation("pack", (Constant(""), *row)) for row in rows]
    differ = Comparison("!=", left, right, position)
    found = _typed(Rule(heads[:1], (*heads, *equations, *rule.body)), schema, has_types=False)
    clauses += [Clause(subsumed, (*c.body, differ), c.kinds) for _, own in found for c in own]
    return [Rule(heads, typed.body) for typed, _ in found]


def _mark_rounds(strata: tuple[Stratum, ...], relations: dict[str, Relation], schema: Schema) -> None:
    for stratum in strata:
        own = [relations[name] for name in stratum.relations]
        if any([relation.subsumed or relation.limit is not None for relation in own]):
            for relation in own:
                if relation.eqrel:
                    position = schema.declarations[relation.name].position
                    raise outside_core("an eqrel in a recursion with subsumption or .limitsize", position)
                relations[relation.name] = replace(relation, in_rounds=True)


def _clauses(head: Atom, rule: Rule, schema: Schema, has_types: bool) -> list[Clause]:
    clauses = []
    for conjunction in alternatives(rule.body, head.position):
        lowering = Lowering()
        try:
            flat_head, body = lowering.clause(head, conjunction)
        except Rejected as error:
            if error.kind == "unbound" and any([literal is FALSE for _, literal in conjunction]):
                continue
            raise
        clauses.append(Clause(flat_head, body, infer_kinds(flat_head, body, lowering.casts, schema)))
        if has_types:
            check_subtypes(head, conjunction, schema)
    return clauses


def _facts(program: Program, schema: Schema) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {}
    for fact in program.facts:
        schema.column_kinds(fact.relation, len(fact.row), fact.position)
        cells = zip(fact.row, schema.sorts[fact.relation], strict=True)
        row = tuple([schema.fitted(cell, sort, fact.position) for cell, sort in cells])
        rows.setdefault(fact.relation, []).append(row)
    return rows
