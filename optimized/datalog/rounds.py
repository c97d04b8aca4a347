"""A stratum with subsumption or a size limit, in which the round that derives a row matters.

Each round removes the subsumed rows, stops if a limit is reached, and applies the recursive rules. That is
still semi-naive: rows that were all there a round ago have met before, both to derive and to subsume.
"""

from collections.abc import Callable

from twinrun.languages.datalog.rows import Row
from twinrun.optimized.datalog.database import Database
from twinrun.optimized.datalog.plans import Fixpoint, Plan
from twinrun.optimized.datalog.row_sets import RowSet
from twinrun.optimized.datalog.semi_naive import Runner


def saturate(fixpoint: Fixpoint, database: Database, prepare: Callable[[Plan], Runner]) -> None:
    relations = [database.relations[name] for name in fixpoint.relations]
    owners = {relation.subsumed: relation.name for relation in relations if relation.subsumed}
    stores = {r.name: store for r in relations if isinstance(store := database.store(r.name), RowSet)}
    for plan in fixpoint.base:
        rows: set[Row] = set()
        prepare(plan)(rows)
        stores[plan.clause.head.relation].add(rows)
    runners = [(plan.clause.head.relation, plan.delta, prepare(plan)) for plan in fixpoint.recursive]

    def derive(subsumed: bool) -> dict[str, set[Row]]:
        derived: dict[str, set[Row]] = {name: set() for name in stores}
        for head, delta, run in runners:
            if (head in owners) == subsumed and (delta is None or stores[delta].delta):
                run(derived[owners.get(head, head)])
        return derived

    for store in stores.values():
        store.renew()
    removed: dict[str, set[Row]] = {name: set() for name in stores}
    while True:
        for name, rows in derive(subsumed=True).items():
            removed[name] |= rows
            stores[name].remove(rows)
        if any([r.limit is not None and len(stores[r.name].rows) >= r.limit for r in relations]):
            return
        if not any([stores[name].add(rows - removed[name]) for name, rows in derive(subsumed=False).items()]):
            return
