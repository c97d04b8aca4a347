"""Edits to a program, for near misses, laws and reduction."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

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
from twinrun.languages.tree import nodes, rewrite


def conjunction(parts: Sequence[Formula]) -> Formula:
    return And(tuple(parts)) if len(parts) > 1 else parts[0] if parts else Truth(True)


def edited(program: Program, change: Callable[[Any], Any]) -> Program:
    """`rewrite`, on the predicates alone."""
    return dataclasses.replace(program, predicates=rewrite(program.predicates, change))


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
