"""The relations of one evaluation. Each stays in the form in which it came, until another is needed."""

from collections.abc import Sequence

from twinrun.languages.context import Context
from twinrun.languages.datalog.rows import Rows
from twinrun.optimized.datalog import limits
from twinrun.optimized.datalog.limits import Meter
from twinrun.optimized.datalog.row_sets import RowSet
from twinrun.optimized.datalog.rules import Rules
from twinrun.optimized.datalog.union_find import Classes

Store = RowSet | Classes


class Database:
    def __init__(self, rules: Rules, context: Context) -> None:
        self.relations = rules.relations
        self.meter = Meter(context.fuel)
        self._context = context
        self._given = rules.given
        self._stores: dict[str, Store] = {}
        self._finished: dict[str, Rows] = {}
        self._spanning: dict[str, Rows] = {}

    def contents(self, name: str) -> Sequence[Rows]:
        """The rows so far, as they are kept. Given rows may repeat."""
        if name in self._finished:
            return [self._finished[name]]
        if name in self._stores or self.relations[name].eqrel:
            return [self.store(name).rows]
        return self._given.get(name, ())

    def sources(self, name: str) -> Sequence[Rows]:
        """The same, but for an eqrel just enough pairs that the others follow."""
        if name in self._spanning:
            return [self._spanning[name]]
        if isinstance(store := self._stores.get(name), Classes):
            return [store.spanning()]
        return self._given.get(name, ()) if store is None else [store.rows]

    def size(self, name: str) -> int:
        return sum(map(len, self.contents(name)))

    def is_stored(self, name: str) -> bool:
        return name in self._stores

    def store(self, name: str) -> Store:
        """The relation as the Python back ends keep it."""
        if name not in self._stores:
            relation = self.relations[name]
            store = Classes(self.meter) if relation.eqrel else RowSet(len(relation.kinds))
            if relation.eqrel:
                self._context.fire("union-find")
            for rows in self.sources(name):
                limits.check_rows(len(rows), limits.MAX_PYTHON_ROWS)
                store.add(set(rows))
            self._stores[name] = store
        return self._stores[name]

    def forget(self, names: Sequence[str]) -> None:
        """Go back to the given rows."""
        for name in names:
            self._stores.pop(name, None)

    def finish(self, name: str, rows: Rows, spanning: Rows) -> None:
        """Take the final rows of a relation from machine code, and those of them that imply the rest."""
        self._finished[name], self._spanning[name] = rows, spanning
        self._stores.pop(name, None)

    def distinct_rows(self, name: str) -> Rows:
        return self._finished[name] if name in self._finished else self.store(name).rows
