"""Writes a tree as nested calls, and reads it back, so that a saved case need not trust its parser."""

import ast
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Any

from twinrun.generators.pairs import node_classes, value_classes
from twinrun.languages.tree import field_names


@cache
def _names(root: type) -> dict[type, str]:
    """A class of an embedded language may have a name that is taken, and then gets a mark."""
    names: dict[type, str] = {frozenset: "frozenset", Decimal: "Decimal"}
    values = [kind for kind in value_classes(root) if issubclass(kind, Enum | dict) and kind is not dict]
    # The `repr` of such a class is the call that makes it again.
    values += [
        k for k in value_classes(root) if "__reduce__" in vars(k) and k.__module__.startswith("twinrun.")
    ]
    for kind in dict.fromkeys(node_classes(root) + values):
        names[kind] = kind.__name__ + "_" * sum([other.__name__ == kind.__name__ for other in names])
    return names


def write_tree(tree: Any, root: type) -> str:
    kind: type = type(tree)
    if (fields := field_names(kind)) is not None:
        name = _names(root).get(kind, kind.__name__)
        return f"{name}({', '.join([write_tree(getattr(tree, f), root) for f in fields])})"
    if kind is tuple:
        return f"[{', '.join([write_tree(item, root) for item in tree])}]"
    if kind is frozenset:
        return f"frozenset([{', '.join(sorted([write_tree(item, root) for item in tree]))}])"
    if isinstance(tree, Enum) and kind in _names(root):
        return f"{_names(root)[kind]}({tree.value!r})"
    if isinstance(tree, dict) and kind in _names(root):
        return f"{_names(root)[kind]}([{', '.join(sorted([write_tree(x, root) for x in tree.items()]))}])"
    return repr(tree)


def read_tree(text: str, root: type) -> Any:
    """Raises `ValueError`. Nothing is called but the classes of the tree."""
    classes = {name: kind for kind, name in _names(root).items()}

    def built(node: ast.expr) -> Any:
        match node:
            case ast.Call(ast.Name(name), arguments):
                parts, fields = list(map(built, arguments)), field_names(kind := classes[name])
                return kind(*parts) if fields is None else kind(**dict(zip(fields, parts, strict=True)))
            case ast.List(items) | ast.Tuple(items):
                return tuple(map(built, items))
        return ast.literal_eval(node)

    try:
        tree = built(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, KeyError, TypeError, ArithmeticError, RecursionError, MemoryError) as error:
        raise ValueError(str(error)) from None
    if not isinstance(tree, root):
        raise ValueError(f"it is not a {root.__name__}")
    return tree
