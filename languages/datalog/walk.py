"""Walks over the literals and terms of rules."""

from collections.abc import Callable, Iterable

from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Contains,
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
from twinrun.languages.tree import rewrite

Node = Term | Literal

_LEAVES = frozenset([Variable, Constant, Wildcard])


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Atom() | Operation() | Range() | Compound():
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
        case Contains():
            return node.part, node.text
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


def bindable_names(body: Iterable[Literal]) -> set[str]:
    """The variables that stand where a conjunction can bind them."""
    places: list[Term] = []
    pending = [(True, literal) for literal in body]
    for holds, literal in pending:
        if isinstance(literal, Not):
            pending.append((not holds, literal.literal))
        elif isinstance(literal, Group):
            pending += [(holds, part) for branch in literal.branches for part in branch]
        elif isinstance(literal, Atom) and holds:
            places += literal.args
        elif isinstance(literal, Comparison) and literal.op == ("=" if holds else "!="):
            places += [literal.left, literal.right]
    for term in places:
        if isinstance(term, Compound):
            places += term.args
    return {term.name for term in places if isinstance(term, Variable)}


def transform_rule(rule: Rule, change: Callable[[Node], Node]) -> Rule:
    """Apply `change` to every term and literal, children first. Each must stay what it is of the two."""
    return Rule(rewrite(rule.heads, change), rewrite(rule.body, change), rule.plan)
