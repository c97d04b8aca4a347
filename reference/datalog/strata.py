"""The order in which relations are derived, by Kosaraju's algorithm."""

from collections.abc import Mapping, Sequence


def strata(reads: Mapping[str, Sequence[str]]) -> list[list[str]]:
    """The groups of relations that read each other, each after all that it reads."""
    readers: dict[str, list[str]] = {name: [] for name in reads}
    for name, read in reads.items():
        for other in read:
            readers[other].append(name)
    seen: set[str] = set()
    finished = [done for name in reads for done in _postorder(name, readers, seen)]
    seen.clear()
    return [group for name in reversed(finished) if (group := _postorder(name, reads, seen))]


def _postorder(root: str, edges: Mapping[str, Sequence[str]], seen: set[str]) -> list[str]:
    order, pending = [], [(root, False)]
    while pending:
        name, is_finished = pending.pop()
        if is_finished:
            order.append(name)
        elif name not in seen:
            seen.add(name)
            pending += [(name, True), *[(other, False) for other in edges[name]]]
    return order
