"""A store whose older versions stay valid, on hash array mapped tries.

A version's tries are never changed: `unify` works on new ones that share most of their structure. All
versions use one graph, where the nodes that others added are alone in their classes and constrain nothing.
"""

from __future__ import annotations

from dataclasses import dataclass

from rpds import HashTrieMap

from twinrun.languages.context import Context
from twinrun.languages.unify.syntax import Term
from twinrun.optimized.unify.cycle_check import has_cycle
from twinrun.optimized.unify.sharing import TermGraph
from twinrun.optimized.unify.union_find import UNSET, UnionFind


@dataclass(slots=True)
class _Draft:
    """Cells that start from a trie and leave it as it was."""

    trie: HashTrieMap[int, int]

    def __getitem__(self, node: int) -> int:
        return self.trie.get(node, UNSET)

    def __setitem__(self, node: int, value: int) -> None:
        self.trie = self.trie.insert(node, value)


@dataclass(frozen=True, slots=True)
class PersistentStore:
    """One version of a set of equations. Start from `PersistentStore.empty()`."""

    _graph: TermGraph
    _links: HashTrieMap[int, int]
    _schemas: HashTrieMap[int, int]
    _context: Context

    @classmethod
    def empty(cls, context: Context | None = None) -> PersistentStore:
        context = context or Context()
        return cls(TermGraph(context), HashTrieMap(), HashTrieMap(), context)

    def unify(self, left: Term, right: Term) -> PersistentStore | None:
        """The version with one more equation, or None if that has no unifier."""
        links, schemas = _Draft(self._links), _Draft(self._schemas)
        classes = UnionFind(self._graph, links, schemas, self._context)
        first, second = self._graph.add((left, right))
        if not classes.merge([(first, second)]) or has_cycle(classes, [first], self._context):
            return None
        return PersistentStore(self._graph, links.trie, schemas.trie, self._context)

    def bindings(self) -> dict[str, Term]:
        """This version's most general unifier, in triangular form."""
        return UnionFind(self._graph, _Draft(self._links), _Draft(self._schemas), self._context).bindings()
