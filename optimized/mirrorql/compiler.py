"""Compiles a MirrorQL program to Datalog: lowering, hoisting, planning and emission, predicate by predicate.

Switch `dead-predicates`: an answer depends only on what the outputs call, so nothing else is compiled.
"""

from array import array
from dataclasses import dataclass

from twinrun.languages.context import Context
from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.datalog.rows import Table
from twinrun.languages.mirrorql.checks import Checked, check
from twinrun.languages.mirrorql.syntax import Formula, Predicate, Program, Row
from twinrun.optimized.mirrorql.emission import Emission
from twinrun.optimized.mirrorql.goals import Var
from twinrun.optimized.mirrorql.hoisting import Hoisting
from twinrun.optimized.mirrorql.inlining import expandable
from twinrun.optimized.mirrorql.length import Texts
from twinrun.optimized.mirrorql.linking import linked
from twinrun.optimized.mirrorql.lowering import Lowering, Surroundings
from twinrun.optimized.mirrorql.naming import Namer
from twinrun.optimized.mirrorql.planning import Planner
from twinrun.optimized.mirrorql.rules import Helpers, Rules
from twinrun.optimized.mirrorql.steps import scan


@dataclass(frozen=True, slots=True)
class Compiled:
    program: datalog.Program
    outputs: dict[str, str]
    """Each output predicate's name in Datalog, which differs where its own is one of Datalog's words."""


def compile_program(program: Program, context: Context) -> Compiled:
    checked = check(program)
    rules = Rules()
    relations = {name: rules.namer.fresh(name) for name in checked.declared}
    inlined = expandable(checked) if context.enabled("inlining") else frozenset()
    around = Surroundings(checked.declared, relations, inlined, Texts(program), context)
    external = program.external
    foreign = {
        d.name: rules.namer.helper("external", d.name) for d in (external.declarations if external else ())
    }
    rows = {table.name: table.rows for table in program.tables}
    tables = []
    wanted = _wanted(checked, inlined, context)
    for component in checked.components:
        rules.recursive = {relations[each.name] for each in component if each.name in checked.recursive}
        for predicate in component:
            if predicate.name not in wanted:
                continue
            relation = relations[predicate.name]
            columns = _declare(predicate, relation, rules)
            if predicate.body is not None:
                _define(predicate, predicate.body, around, rules)
            elif predicate.marked("input"):
                tables.append(_table(predicate, relation, rows[predicate.table]))
            else:
                rules.add(scan(relation, *columns), [scan(foreign[predicate.name], *columns)])
    outputs = {name: relations[name] for name in checked.outputs}
    compiled = datalog.Program(
        declarations=tuple(rules.declarations),
        facts=tuple(rules.facts),
        rules=tuple(rules.rules),
        outputs=tuple(outputs.values()),
        tables=tuple(tables),
    )
    return Compiled(linked(compiled, external, foreign) if external else compiled, outputs)


def _wanted(checked: Checked, inlined: frozenset[str], context: Context) -> set[str]:
    """The predicates that need a relation."""
    if not context.enabled("dead-predicates"):
        return set(checked.declared)
    reached = set(checked.outputs)
    pending = list(reached)
    while pending:
        fresh = set(checked.callees[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    wanted = reached - inlined
    if len(wanted) < len(checked.declared):
        context.fire("dead-predicates")
    return wanted


def _declare(predicate: Predicate, relation: str, rules: Rules) -> list[Var]:
    namer = Namer()
    columns = [(namer.fresh(column.name), column.type or "int") for column in predicate.columns]
    rules.declare(relation, columns, predicate.marked("eqrel"))
    return [Var(name) for name, _ in columns]


def _define(predicate: Predicate, body: Formula, around: Surroundings, rules: Rules) -> None:
    context, lowering, planner = around.context, Lowering(around), Planner()
    whole = lowering.definition(predicate, body)
    helpers = Helpers(rules, whole.relation, lowering.types)
    definitions = (
        Hoisting(whole, planner, rules.namer).definitions if context.enabled("hoisting") else [whole]
    )
    for hoisted in definitions[:-1]:
        context.fire("hoisting")
        rules.declare(hoisted.relation, [(column, helpers.type(column)) for column in hoisted.columns])
    emission = Emission(helpers, context)
    for definition in definitions:
        head = scan(definition.relation, *map(Var, definition.columns))
        for branch in definition.branches:
            emission.define(head, planner.plan(branch).steps)


def _table(predicate: Predicate, relation: str, rows: tuple[Row, ...]) -> Table:
    columns = [
        array("i", [int(row[index]) for row in rows])
        if parameter.type == "int"
        else [str(row[index]) for row in rows]
        for index, parameter in enumerate(predicate.parameters)
    ]
    return Table(relation, columns, len(rows))
