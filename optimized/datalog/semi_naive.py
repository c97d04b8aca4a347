"""A row that is derived for the first time must use a row that the last round added.

So a recursive rule runs once for each atom of its own stratum, with that atom reading only the new rows and
the others reading all. Two new rows meet once from each side, which saves keeping the old rows apart.
"""

from collections.abc import Callable

from twinrun.languages.context import Context
from twinrun.languages.datalog.core import Stratum
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import Atom, Constant
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.planner import Planner
from twinrun.optimized.datalog.plans import Fixpoint, Plan, Scan
from twinrun.optimized.datalog.rules import relations_read

Runner = Callable[[set[Row]], None]
"""A plan that is ready to run. It adds the rows that it derives to the set."""

_Sleepers = dict[tuple[int, ...], dict[Row, list[tuple[str, Runner]]]]
"""Plans and their heads, by the columns in which their new rows must have constants, and by those."""

_GROWING = 1 << 24
"""The size to plan for, of a relation that is still being derived."""


def plan_stratum(stratum: Stratum, database: Database, context: Context) -> Fixpoint:
    own = set(stratum.relations)
    read = [name for clause in stratum.clauses for name in relations_read(clause.body)]
    fixpoint = Fixpoint(stratum.relations, {name: database.size(name) for name in own.union(read)}, [], [])
    planner = Planner(fixpoint.sizes | dict.fromkeys(own, _GROWING), context)
    for clause in stratum.clauses:
        places = [i for i, atom in enumerate(clause.body) if isinstance(atom, Atom) and atom.relation in own]
        if not places:
            fixpoint.base.append(planner.plan(clause))
        elif context.enabled("semi-naive"):
            context.fire("semi-naive")
            fixpoint.recursive += [planner.plan(clause, place) for place in places]
        else:
            fixpoint.recursive.append(planner.plan(clause))
    return fixpoint


def saturate(fixpoint: Fixpoint, database: Database, prepare: Callable[[Plan], Runner]) -> None:
    """The loop of the two Python back ends. Relations change only between rounds."""
    stores = {name: database.store(name) for name in fixpoint.relations}
    for plan in fixpoint.base:
        rows: set[Row] = set()
        prepare(plan)(rows)
        stores[plan.clause.head.relation].add(rows)
    if not fixpoint.recursive:
        return
    woken_by: dict[str | None, _Sleepers] = {}
    for plan in fixpoint.recursive:
        columns, key = _constants(plan)
        sleepers = woken_by.setdefault(plan.delta, {}).setdefault(columns, {})
        sleepers.setdefault(key, []).append((plan.clause.head.relation, prepare(plan)))
    for store in stores.values():
        store.renew()
    changed = list(stores)
    while changed:
        derived: dict[str, set[Row]] = {}
        for name in (None, *changed):
            for columns, sleepers in woken_by.get(name, {}).items():
                rows_added = stores[name].delta if name and columns else [()]
                for key in dict.fromkeys([tuple([row[c] for c in columns]) for row in rows_added]):
                    for head, run in sleepers.get(key, ()):
                        run(derived.setdefault(head, set()))
        changed = [name for name, rows in derived.items() if stores[name].add(rows)]


def _constants(plan: Plan) -> tuple[tuple[int, ...], Row]:
    """A round skips a plan if no new row has these. Otherwise a chain of rules would take quadratic time."""
    tests = plan.steps[0].tests if plan.delta and isinstance(plan.steps[0], Scan) else []
    fixed = {column: term.value for column, term in tests if isinstance(term, Constant)}
    return tuple(fixed), tuple(fixed.values())
