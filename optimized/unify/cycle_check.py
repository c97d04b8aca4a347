"""The occurs check, as one search for a cycle among the classes.

Classes only grow, so a cycle never goes away: looking once at the end finds whatever checks along the way
would have found. A cycle that merging has made passes through a merged class, and each of those can be
reached from the equations that were merged.
"""

from collections.abc import Iterable, Iterator

from twinrun.languages.context import Context
from twinrun.optimized.unify.union_find import UnionFind


def has_cycle(classes: UnionFind, starts: Iterable[int], context: Context) -> bool:
    children, find, schema = classes.graph.children, classes.find, classes.schema
    on_path: dict[int, bool] = {}
    path: list[tuple[int, Iterator[int]]] = []
    rest = iter(starts)
    while True:
        for node in rest:
            root = find(node)
            if root in on_path:
                if on_path[root]:
                    return True
            elif below := children[schema(root)]:
                context.work += len(below)
                on_path[root] = True
                path.append((root, rest))
                rest = iter(below)
                break
        else:
            if not path:
                return False
            root, rest = path.pop()
            on_path[root] = False
