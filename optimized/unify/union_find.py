"""Classes of nodes that must be equal, with path compression and union by rank.

Both only choose which node stands for a class, never which nodes are in it. Two classes are merged before
their children are, so merging ends even where the equations describe a cycle.
"""

from collections.abc import Iterable
from typing import Protocol

from twinrun.languages.context import Context
from twinrun.languages.unify.syntax import Term
from twinrun.optimized.unify.sharing import TermGraph

UNSET = -1


class Cells(Protocol):
    """An integer for each node, `UNSET` at first. The stores supply cells that remember their past."""

    def __getitem__(self, node: int, /) -> int: ...

    def __setitem__(self, node: int, value: int, /) -> None: ...


class UnionFind:
    """`links` holds a node's parent, or for a root `UNSET` minus its rank.

    `schemas` holds, for a root that is a variable, a member of its class that is not, if there is one.
    """

    def __init__(self, graph: TermGraph, links: Cells, schemas: Cells, context: Context) -> None:
        self.graph = graph
        self._links = links
        self._schemas = schemas
        self._context = context
        self._compressing = context.enabled("path-compression")
        self._ranking = context.enabled("union-by-rank")

    def find(self, node: int) -> int:
        links = self._links
        root = links[node]
        if root < 0:
            return node
        steps = 0
        while (parent := links[root]) >= 0:
            root = parent
            steps += 1
        if steps:
            self._context.work += steps
            if self._compressing:
                self._context.fire("path-compression")
                while (parent := links[node]) != root:
                    links[node] = root
                    node = parent
        return root

    def schema(self, root: int) -> int:
        """The member that gives a class its shape, or the root if all are variables."""
        schema = self._schemas[root]
        return root if schema == UNSET else schema

    def merge(self, pairs: Iterable[tuple[int, int]]) -> bool:
        """Make each pair equal, as infinite trees if need be. False on a clash."""
        labels, children, find, schema = self.graph.labels, self.graph.children, self.find, self.schema
        pending = list(pairs)
        try:
            for left, right in pending:
                left, right = find(left), find(right)
                if left == right:
                    continue
                first, second = schema(left), schema(right)
                if labels[first] is None:
                    first = second
                elif labels[second] is not None:
                    if labels[first] != labels[second]:
                        return False
                    pending += zip(children[first], children[second], strict=True)
                root = self._union(left, right)
                if labels[root] is None and labels[first] is not None:
                    self._schemas[root] = first
            return True
        finally:
            self._context.work += len(pending)

    def _union(self, child: int, root: int) -> int:
        links = self._links
        if self._ranking:
            if links[child] < links[root]:
                self._context.fire("union-by-rank")
                child, root = root, child
            elif links[child] == links[root]:
                links[root] -= 1
        links[child] = root
        return root

    def bindings(self) -> dict[str, Term]:
        """The unifier in triangular form, provided that there is no cycle."""
        terms, find, schema = self.graph.terms, self.find, self.schema
        self._context.work += len(self.graph.variables)
        return {
            name: terms[value]
            for name, node in self.graph.variables.items()
            if (value := schema(find(node))) != node
        }
