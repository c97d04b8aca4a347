"""Walks over the literals and terms of rules."""

from collections.abc import Callable, Iterable
from typing import TypeVar, cast

from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Constant,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Range,
    Rule,
    Term,
    Variable,
    Wildcard,
)

Node = Term | Literal
N = TypeVar("N", bound=Node)

_LEAVES = frozenset([Variable, Constant, Wildcard])


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Atom() | Operation() | Range():
            return node.args
        case Comparison():
            return node.left, node.right
        case Not():
            return (node.literal,)
        case Aggregate():
            return node.body if node.target is None else (node.target, *node.body)
        case Group():
            return tuple([literal for branch in node.branches for literal in branch])
        case Match():
            return node.pattern, node.text
        case Cast():
            return (node.term,)
    return ()


def descendants(roots: Iterable[Node]) -> list[Node]:
    """The roots and all that is in them, level by level."""
    found = list(roots)
    for node in found:
        if type(node) is Atom:
            found += node.args
        elif type(node) not in _LEAVES:
            found += children(node)
    return found


def atoms_of(rule: Rule) -> list[Atom]:
    """Every atom of the body, those in groups, negations and aggregates included."""
    inner = [arg for head in rule.heads for arg in head.args]
    return [node for node in descendants([*rule.body, *inner]) if isinstance(node, Atom)]


def variable_names(roots: Iterable[Node]) -> list[str]:
    return list(dict.fromkeys([node.name for node in descendants(roots) if isinstance(node, Variable)]))


def transform(node: N, change: Callable[[Node], Node]) -> N:
    """Apply `change` to every node, children first. A term must stay a term, and a literal a literal."""
    rebuilt: Node = node
    if type(node) in _LEAVES:
        return cast(N, change(node))
    match rebuilt:
        case Atom(name, args, position):
            rebuilt = Atom(name, transform_all(args, change), position)
        case Operation(op, args, position):
            rebuilt = Operation(op, transform_all(args, change), position)
        case Range(args, position):
            rebuilt = Range(transform_all(args, change), position)
        case Comparison(op, left, right, position):
            rebuilt = Comparison(op, transform(left, change), transform(right, change), position)
        case Not(literal):
            rebuilt = Not(transform(literal, change))
        case Aggregate(op, target, body, position):
            rebuilt = Aggregate(
                op, target and transform(target, change), transform_all(body, change), position
            )
        case Group(branches, position):
            rebuilt = Group(tuple([transform_all(branch, change) for branch in branches]), position)
        case Match(pattern, text, position):
            rebuilt = Match(transform(pattern, change), transform(text, change), position)
        case Cast(term, type_name, position):
            rebuilt = Cast(transform(term, change), type_name, position)
    return cast(N, change(rebuilt))


def transform_all(nodes: tuple[N, ...], change: Callable[[Node], Node]) -> tuple[N, ...]:
    return tuple([transform(node, change) for node in nodes])


def transform_rule(rule: Rule, change: Callable[[Node], Node]) -> Rule:
    return Rule(transform_all(rule.heads, change), transform_all(rule.body, change))
