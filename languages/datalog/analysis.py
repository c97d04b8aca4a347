"""The static checks: from a program to its checked form."""

from twinrun.languages.datalog.alternatives import FALSE, alternatives
from twinrun.languages.datalog.core import Checked, Clause
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.lowering import Lowering
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.strata import stratify
from twinrun.languages.datalog.substitution import substituted
from twinrun.languages.datalog.syntax import Atom, Constant, Program, Rule
from twinrun.languages.datalog.typecheck import check_subtypes, infer_kinds
from twinrun.languages.datalog.walk import descendants
from twinrun.languages.source import Rejected

MAX_SUBSTITUTED_NODES = 100_000

_CLASSES: dict[str, type] = {"number": int, "symbol": str}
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
    schema = Schema(program)
    for name in (*program.outputs, *program.sizes):
        schema.relation(name, None)
    for table in program.tables:
        schema.column_kinds(table.relation, len(table.columns), None)
    while isinstance(lowered := _lower(program, schema), Program):
        program = lowered
    return Checked(
        relations=schema.relations,
        strata=stratify(schema.relations, lowered),
        facts=_facts(program, schema),
        tables=program.tables,
        outputs=program.outputs,
        counted=tuple([name for name in program.sizes if name not in program.outputs]),
    )


def _lower(program: Program, schema: Schema) -> list[Clause] | Program:
    """The clauses, or else the program without an inline relation that does not bind its variables."""
    clauses = []
    for rule in program.rules:
        for head in rule.heads:
            try:
                clauses += _clauses(head, rule, schema, bool(program.types))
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
    return clauses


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
    classes: dict[str, list[type]] = {}
    for fact in program.facts:
        if fact.relation not in rows:
            kinds = schema.relation(fact.relation, fact.position).kinds
            rows[fact.relation], classes[fact.relation] = [], [_CLASSES[kind] for kind in kinds]
        if list(map(type, fact.row)) != classes[fact.relation]:
            # The checker of rules says what is wrong.
            infer_kinds(Atom(fact.relation, tuple(map(Constant, fact.row)), fact.position), (), (), schema)
        rows[fact.relation].append(fact.row)
    return rows
