"""Turns a comprehension that filters on an outer value into a lookup in a table of groups.

The statements up to the filter do not read that value, so their solutions are the same for each one. They
are found once, in order, and grouped by what the filter compares. The table is kept only while the world,
and every outer variable that those statements do read, stay the same.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import is_

from twinrun.languages.rego import core
from twinrun.languages.rego.values import Value
from twinrun.optimized.rego.effects import iterates, outputs
from twinrun.optimized.rego.world import Env, Step, World

_KEY = "#key"


@dataclass(frozen=True, eq=False, slots=True)
class Grouping:
    before: core.Body
    """Lookups that are the same for every solution."""
    source: core.Body
    """Binds the key of each solution."""
    after: core.Body
    wanted: str
    """The outer variable that the key must equal."""
    captured: tuple[str, ...]
    bound: tuple[str, ...]

    @property
    def row(self) -> list[core.Term]:
        return [core.Var(name) for name in (_KEY, *self.bound)]


def plan_grouping(body: core.Body) -> Grouping | None:
    before: list[core.Statement] = []
    source: list[core.Statement] = []
    inner: set[str] = set()
    captured: set[str] = set()
    loops = False
    for position, statement in enumerate(body):
        if isinstance(statement, core.Lookup) and _is_invariant(statement, inner):
            if isinstance(statement.result, core.Bind):
                before.append(statement)
                continue
            if isinstance(statement.result, core.Var):
                name = f"#{id(body)}.{position}"
                before.append(replace(statement, result=core.Bind(name)))
                statement = core.Match(core.Var(name), statement.result)
        loops = loops or iterates(statement)
        for wanted, keyed in _filters(statement) if loops else ():
            read, bound = core.variables((keyed,))
            if wanted not in inner and wanted not in captured and wanted not in read | bound:
                names = tuple(sorted((captured | read) - inner))
                kept = tuple(sorted(inner | outputs(keyed) - {_KEY}))
                return Grouping(tuple(before), (*source, keyed), body[position + 1 :], wanted, names, kept)
        source.append(statement)
        captured |= core.variables((statement,))[0]
        inner |= outputs(statement)
    return None


def _is_invariant(lookup: core.Lookup, inner: set[str]) -> bool:
    """One under `data` stays where it is, since a rule that it reaches may fail."""
    if lookup.root == "data" or iterates(lookup):
        return False
    return inner.isdisjoint(core.variables((replace(lookup, result=None),))[0])


def _filters(statement: core.Statement) -> list[tuple[str, core.Statement]]:
    """Each variable that the statement compares with, and the statement that binds the key in its place."""
    found: list[tuple[str, core.Statement]] = []
    if isinstance(statement, (core.Lookup, core.Match)) and isinstance(statement.result, core.Var):
        found.append((statement.result.name, replace(statement, result=core.Bind(_KEY))))
    match statement:
        case core.Match(core.Var() | core.Build() as other, core.Var(name)) if not core.is_pattern(other):
            found.append((name, core.Match(core.Bind(_KEY), other)))
    return found


def grouped(plan: Grouping, solve: Callable[[Env, World], Sequence[tuple[Value, ...]]], then: Step) -> Step:
    """`solve` gives `plan.row` for each solution of `plan.source`."""
    names, wanted = (_KEY, *plan.bound), plan.wanted

    def look_up(env: Env, world: World) -> bool:
        captured = [env[name] for name in plan.captured]
        built_for, groups = world.memo.get(plan, ((), None))
        if groups is None or not all(map(is_, captured, built_for)):
            groups = {}
            for row in solve(env, world):
                groups.setdefault(row[0], []).append(row)
            world.memo[plan] = captured, groups
        world.context.fire("comprehension-index")
        for row in groups.get(env[wanted], ()):
            world.spend()
            env.update(zip(names, row, strict=True))
            then(env, world)
        return False

    return look_up
