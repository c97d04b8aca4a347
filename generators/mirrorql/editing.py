"""Edits to a program, for near misses, laws and reduction."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from twinrun.languages.mirrorql.syntax import (
    And,
    Attribute,
    Binder,
    Formula,
    Node,
    Predicate,
    Program,
    Truth,
    descendants,
)
from twinrun.languages.tree import field_names, nodes

T = TypeVar("T")


def conjunction(parts: Sequence[Formula]) -> Formula:
    return And(tuple(parts)) if len(parts) > 1 else parts[0] if parts else Truth(True)


def transformed(tree: T, change: Callable[[Any], Any]) -> T:
    """The tree with `change` applied to every node, parts first. A node whose parts stay is not copied."""
    kind: type = type(tree)
    node: Any = tree
    if kind is tuple:
        items = [transformed(item, change) for item in node]
        node = node if all([new is old for new, old in zip(items, node, strict=True)]) else tuple(items)
    elif (names := field_names(kind)) is not None:
        parts = {
            name: new
            for name in names
            if (new := transformed(getattr(node, name), change)) is not getattr(node, name)
        }
        node = change(dataclasses.replace(node, **parts) if parts else node)
    result: T = node
    return result


def edited(program: Program, change: Callable[[Any], Any]) -> Program:
    """`transformed`, on the predicates alone."""
    return dataclasses.replace(program, predicates=transformed(program.predicates, change))


def replaced(program: Program, old: Node | Predicate, new: Node | Predicate) -> Program:
    return edited(program, lambda node: new if node is old else node)


def body_nodes(program: Program) -> list[Node]:
    return [
        node for predicate in program.predicates if predicate.body for node in descendants(predicate.body)
    ]


def annotated(predicate: Predicate, annotation: str | None) -> Predicate:
    return dataclasses.replace(predicate, attributes=() if annotation is None else (Attribute(annotation),))


def unused_name(program: Program, stem: str) -> str:
    """A name that no predicate or variable has."""
    taken = {node.name for node in nodes(program.predicates) if isinstance(node, Predicate | Binder)}
    while stem in taken:
        stem += "_"
    return stem
