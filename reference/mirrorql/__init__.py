"""MirrorQL's meaning: the least fixed point of the bodies, component by component."""

from collections.abc import Iterable
from dataclasses import replace

from twinrun.languages.context import Context
from twinrun.languages.mirrorql.checks import check
from twinrun.languages.mirrorql.syntax import Predicate, Program, Row
from twinrun.languages.outcome import LimitReached, Outcome
from twinrun.reference import datalog
from twinrun.reference.mirrorql.expressions import World
from twinrun.reference.mirrorql.formulas import search

_STEPS_PER_ROW = 50
_MOST_STEPS = 50_000_000
"""Without fuel, an endless predicate still comes to a stop."""


def evaluate(program: Program, context: Context) -> Outcome:
    checked = check(program)
    world = World(_MOST_STEPS if context.fuel is None else context.fuel * _STEPS_PER_ROW)
    world.relations = {name: set() for name in checked.declared} | _supplied(program, context)
    for component in checked.components:
        growing = True
        while growing:
            derived = {predicate.name: _derived(predicate, world) for predicate in component}
            growing = any(
                [rows != world.relations[name] for name, rows in derived.items() if name in checked.recursive]
            )
            world.relations |= derived
            if context.fuel is not None and sum(map(len, world.relations.values())) > context.fuel:
                raise LimitReached("rows", f"the predicates hold more than {context.fuel:,} rows")
    context.work += world.steps
    return Outcome("ok", {name: world.relations[name] for name in checked.outputs})


def _derived(predicate: Predicate, world: World) -> set[Row]:
    if predicate.body is None:
        return world.relations[predicate.name]
    columns = predicate.columns
    rows = {
        tuple([found[column.name] for column in columns]) for found in search([predicate.body], {}, world)
    }
    return _equivalence(rows, world) if predicate.marked("eqrel") else rows


def _equivalence(pairs: Iterable[Row], world: World) -> set[Row]:
    classes: list[set[int | str]] = []
    for pair in pairs:
        world.spend(len(classes))
        joined = set(pair).union(*[members for members in classes if not members.isdisjoint(pair)])
        classes = [members for members in classes if members.isdisjoint(pair)] + [joined]
    world.spend(sum([len(members) ** 2 for members in classes]))
    return {(a, b) for members in classes for a in members for b in members}


def _supplied(program: Program, context: Context) -> dict[str, set[Row]]:
    """The rows of the `input` and `external` predicates."""
    tables = {table.name: table.rows for table in program.tables}
    supplied = {each.name: set(tables[each.table]) for each in program.predicates if each.marked("input")}
    wanted = tuple([each.name for each in program.predicates if each.marked("external")])
    if program.external is not None and wanted:
        answer = datalog.evaluate(
            replace(program.external, outputs=wanted, sizes=()), Context(fuel=context.fuel)
        )
        supplied |= {name: set(answer.value[name]) for name in wanted}
    return supplied
