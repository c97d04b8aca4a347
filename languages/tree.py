"""Generic views of any syntax tree that is made of frozen dataclasses and tuples.

A field declared with `compare=False`, such as a position, is not part of the tree.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from operator import is_not
from typing import Any, TypeVar

T = TypeVar("T")

_OPERATOR_MARKS = "+-*/%^<>=!&|~"
_PLAIN_TYPES = (str, int, bool, "str", "int", "bool")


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


def rewrite(tree: T, change: Callable[[Any], Any]) -> T:
    """The tree with `change` applied to every node, from the leaves up and from left to right.

    A node whose parts stay the same is not copied, and a copy keeps its position.
    """
    # Optimizers run this on every node, so it has no comprehension: each would slow down every call.
    whole: Any = tree
    kind: type = type(tree)
    if (layout := _layout(kind)) is not None:
        parts = None
        for name in layout.branches:
            old = getattr(tree, name)
            if (new := rewrite(old, change)) is not old:
                if parts is None:
                    parts = {}
                    for each in layout.given:
                        parts[each] = getattr(tree, each)
                parts[name] = new
        whole = change(tree if parts is None else kind(**parts))
    elif kind is tuple or kind is list:
        items = list(whole)
        for index, item in enumerate(whole):
            items[index] = rewrite(item, change)
        if any(map(is_not, items, whole)):
            whole = kind(items)
    result: T = whole
    return result


@dataclasses.dataclass(frozen=True, slots=True)
class _Layout:
    branches: tuple[str, ...]
    """The fields that may hold nodes."""
    given: tuple[str, ...]
    """All that the constructor takes."""


@cache
def _layout(kind: type) -> _Layout | None:
    if not dataclasses.is_dataclass(kind):
        return None
    given = [field for field in dataclasses.fields(kind) if field.init]
    branches = [field for field in given if field.compare and field.type not in _PLAIN_TYPES]
    return _Layout(tuple(field.name for field in branches), tuple(field.name for field in given))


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
