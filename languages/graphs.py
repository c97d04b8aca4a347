"""Strongly connected components, for the languages that evaluate definitions in the order of their needs."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def components(successors: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The components, each after those that it leads to. Every node must be a key.

    This is Tarjan's algorithm, with a stack of its own so that a long chain is no deep recursion.
    """
    finished = len(successors)
    lowest: dict[Node, int] = {}
    found: list[list[Node]] = []
    unassigned: list[Node] = []
    for root in successors:
        if root in lowest:
            continue
        lowest[root] = 0
        unassigned.append(root)
        path = [(root, 0, iter(successors[root]))]
        while path:
            node, place, remaining = path[-1]
            for successor in remaining:
                if successor not in lowest:
                    lowest[successor] = len(unassigned)
                    path.append((successor, len(unassigned), iter(successors[successor])))
                    unassigned.append(successor)
                    break
                lowest[node] = min(lowest[node], lowest[successor])
            else:
                path.pop()
                if lowest[node] == place:
                    found.append(unassigned[place:])
                    lowest.update(dict.fromkeys(found[-1], finished))
                    del unassigned[place:]
                else:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
    return found
