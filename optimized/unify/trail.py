"""An incremental store that backtracks by a trail.

Every write to a cell is recorded, those of path compression too, so undoing them in reverse restores the
classes exactly. Nodes added since stay in the graph, but alone in their classes they constrain nothing.
"""

from twinrun.languages.context import Context
from twinrun.languages.unify.syntax import Term
from twinrun.optimized.unify.cycle_check import has_cycle
from twinrun.optimized.unify.sharing import TermGraph
from twinrun.optimized.unify.union_find import UNSET, UnionFind

_Trail = list[tuple[dict[int, int], int, int]]


class _TrailedCells:
    def __init__(self, trail: _Trail) -> None:
        self._values: dict[int, int] = {}
        self._trail = trail

    def __getitem__(self, node: int) -> int:
        return self._values.get(node, UNSET)

    def __setitem__(self, node: int, value: int) -> None:
        self._trail.append((self._values, node, self[node]))
        self._values[node] = value


class TrailStore:
    """Equations that are added one at a time and taken back in reverse order."""

    def __init__(self, context: Context | None = None) -> None:
        self._context = context or Context()
        self._trail: _Trail = []
        links, schemas = _TrailedCells(self._trail), _TrailedCells(self._trail)
        self._classes = UnionFind(TermGraph(self._context), links, schemas, self._context)

    def unify(self, left: Term, right: Term) -> bool:
        """Add an equation. If that leaves no unifier, change nothing and return False."""
        before = self.mark()
        first, second = self._classes.graph.add((left, right))
        if self._classes.merge([(first, second)]) and not has_cycle(self._classes, [first], self._context):
            return True
        self.undo(before)
        return False

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        """Go back to a mark. It stays usable, and those made after it do not."""
        while len(self._trail) > mark:
            values, node, before = self._trail.pop()
            values[node] = before

    def bindings(self) -> dict[str, Term]:
        """The most general unifier so far, in triangular form."""
        return self._classes.bindings()
