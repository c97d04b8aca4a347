"""MirrorQL's meaning: the least fixed point of the bodies, component by component."""

from collections.abc import Iterable
from dataclasses import replace

from twinrun.languages.context import Context
from twinrun.languages.mirrorql.checks import check
from twinrun.languages.mirrorql.syntax import Atom, Call, Predicate, Program, Row
from twinrun.languages.outcome import LimitReached, Outcome
from twinrun.languages.tree import nodes
from twinrun.reference import datalog
from twinrun.reference.mirrorql.expressions import World
from twinrun.reference.mirrorql.formulas import search

_STEPS_PER_ROW = 50
_MOST_STEPS = 50_000_000
"""Without fuel, an endless predicate still comes to a stop."""


def evaluate(program: Program, context: Context) -> Outcome:
    check(program)
    world = World(_MOST_STEPS if context.fuel is None else context.fuel * _STEPS_PER_ROW)
    world.relations = {each.name: set() for each in program.predicates} | _supplied(program, context)
    for component, is_recursive in _components(program):
        growing = True
        while growing:
            derived = {predicate.name: _derived(predicate, world) for predicate in component}
            growing = is_recursive and any([rows != world.relations[name] for name, rows in derived.items()])
            world.relations |= derived
            if context.fuel is not None and sum(map(len, world.relations.values())) > context.fuel:
                raise LimitReached("rows", f"the predicates hold more than {context.fuel:,} rows")
    context.work += world.steps
    return Outcome("ok", {p.name: world.relations[p.name] for p in program.predicates if p.marked("output")})


def _components(program: Program) -> list[tuple[list[Predicate], bool]]:
    """Predicates that need each other, and if they are recursive. A callee needs less than its caller."""
    calls = {
        p.name: {n.name for n in nodes(p.body) if isinstance(n, Atom | Call)} for p in program.predicates
    }
    groups: dict[frozenset[str], list[Predicate]] = {}
    for predicate in program.predicates:
        needed, new = {predicate.name}, {predicate.name}
        while new := {callee for name in new for callee in calls[name]} - needed:
            needed |= new
        groups.setdefault(frozenset(needed), []).append(predicate)
    return [
        (group, len(group) > 1 or group[0].name in calls[group[0].name])
        for group in [groups[needed] for needed in sorted(groups, key=len)]
    ]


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
