"""Generic views of any syntax tree that is made of frozen dataclasses and tuples.

A field declared with `compare=False`, such as a position, is not part of the tree.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

_OPERATOR_MARKS = "+-*/%^<>=!&|~"


@cache
def field_names(kind: type) -> tuple[str, ...] | None:
    """The fields of a node class, or None for any other class."""
    if not dataclasses.is_dataclass(kind):
        return None
    return tuple(field.name for field in dataclasses.fields(kind) if field.compare)


def nodes(tree: object) -> Iterator[Any]:
    """Every node, parents first, without recursion."""
    pending = [tree]
    while pending:
        item = pending.pop()
        kind: type = type(item)
        if (names := field_names(kind)) is not None:
            yield item
            pending.extend([getattr(item, name) for name in reversed(names)])
        elif isinstance(item, tuple | list):
            pending.extend(reversed(item))


def node_count(tree: object) -> int:
    return sum(1 for _ in nodes(tree))


def node_kinds(tree: object) -> frozenset[str]:
    """The class of each node, and each operator: a field called `op` or `operator`, or one of punctuation."""
    kinds = set()
    for node in nodes(tree):
        kind: type = type(node)
        kinds.add(kind.__name__)
        for name in field_names(kind) or ():
            part = getattr(node, name)
            if name in ("op", "operator") or (
                isinstance(part, str) and part and not part.strip(_OPERATOR_MARKS)
            ):
                kinds.add(str(part))
    return frozenset(kinds)


def tree_to_json(tree: object) -> Any:
    """Each node becomes an object of its fields, with its class name under `node`."""
    kind: type = type(tree)
    if (names := field_names(kind)) is not None:
        return {"node": kind.__name__} | {name: tree_to_json(getattr(tree, name)) for name in names}
    if isinstance(tree, tuple | list):
        return [tree_to_json(item) for item in tree]
    if isinstance(tree, set | frozenset):
        return [tree_to_json(item) for item in sorted(tree, key=repr)]
    if isinstance(tree, Mapping):
        return {str(key): tree_to_json(item) for key, item in tree.items()}
    return tree
