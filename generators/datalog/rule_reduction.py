"""Simpler variants of one rule."""

from collections.abc import Iterator
from dataclasses import replace

from twinrun.generators.reduction import deletions, rewrites
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Group,
    Literal,
    Not,
    Operation,
    Range,
    Rule,
    Term,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.walk import descendants, transform_rule, variable_names

_MOST_VARIABLES = 8


def simpler_rules(rule: Rule) -> Iterator[Rule]:
    for heads in deletions(rule.heads, least=1):
        yield Rule(heads, rule.body)
    names = variable_names(rule.body)[:_MOST_VARIABLES]
    for body in _simpler_bodies(rule.body, least=0):
        shorter = Rule(rule.heads, body)
        yield shorter
        # What only the dropped literal bound needs another value.
        kept = variable_names([literal for literal in body if isinstance(literal, Atom)])
        if lost := [name for name in variable_names(rule.heads + body) if name not in kept]:
            for term in [*_leaves(kept)[:-1], Constant("a")]:
                yield _substitute(shorter, lost, term)
    for literal in rule.body:
        if isinstance(literal, Comparison) and literal.op == "=":
            rest = Rule(rule.heads, tuple([other for other in rule.body if other is not literal]))
            for side, term in ((literal.left, literal.right), (literal.right, literal.left)):
                if isinstance(side, Variable):
                    yield _substitute(rest, [side.name], term)
    yield from rewrites(rule, lambda node: _simpler_node(node, names))
    for index, name in enumerate(names):
        for earlier in names[:index]:
            yield _substitute(rule, [name], Variable(earlier))
    yield _without_wildcards(rule)


def _substitute(rule: Rule, names: list[str], term: Term) -> Rule:
    return transform_rule(
        rule, lambda node: term if isinstance(node, Variable) and node.name in names else node
    )


def _without_wildcards(rule: Rule) -> Rule:
    """Variables in place of the wildcards of positive atoms, so that only those that matter remain."""
    taken = variable_names(rule.heads + rule.body)
    spare = (Variable(name) for name in "abcdefghijklmnopqrstuvwxyz" if name not in taken)
    body = [
        Atom(
            literal.relation, tuple([next(spare, a) if isinstance(a, Wildcard) else a for a in literal.args])
        )
        if isinstance(literal, Atom)
        else literal
        for literal in rule.body
    ]
    return Rule(rule.heads, tuple(body))


def _simpler_bodies(body: tuple[Literal, ...], least: int) -> Iterator[tuple[Literal, ...]]:
    yield from deletions(body, least)
    for index, literal in enumerate(body):
        parts: list[tuple[Literal, ...]] = []
        match literal:
            case Group(branches):
                parts = list(branches)
            case Not(Group(branches)):
                parts = [(Not(inner),) for branch in branches for inner in branch]
            case Not(Not(inner)) | Not(inner):
                parts = [(inner,)]
            case Comparison():
                parts = [node.body for node in descendants([literal]) if isinstance(node, Aggregate)]
        for part in parts:
            yield body[:index] + part + body[index + 1 :]


def _simpler_node(node: object, names: list[str]) -> Iterator[object]:
    match node:
        case Operation(op, args):
            yield from args
            yield from _leaves(names)
            if len(args) > 2 and op != "substr":  # The others take any number.
                yield from [Operation(op, fewer) for fewer in deletions(args, least=2)]
            yield Operation("+", (args[0], args[-1]))
            yield Operation("+", (args[0], Constant(0)))
        case Range(args):
            yield from args
            yield Range(args[:2])
        case Compound(_, args):
            yield from args
            yield from map(Variable, names[:3])
            yield Compound("nil", ())
        case Cast(term):
            yield term
        case Aggregate(_, _, body):
            yield from _leaves(names)
            yield Aggregate("count", None, body)
            yield from [replace(node, body=simpler) for simpler in _simpler_bodies(body, least=1)]
            if node.op == "min":
                yield replace(node, op="max")
        case Group(branches):
            yield from map(Group, deletions(branches, least=1))
            for index, branch in enumerate(branches):
                for simpler in _simpler_bodies(branch, least=1):
                    yield Group((*branches[:index], simpler, *branches[index + 1 :]))
        case Comparison(op, left, right) if op != "=":
            yield from [
                Comparison("=", left, right),
                Comparison("<", left, right),
                Comparison("<", right, left),
            ]
        case Constant(value):
            yield from map(Variable, names[:2])
            yield from map(Constant, (0, 1, int(value / 2))) if isinstance(value, int) else [Constant("a")]
        case Variable(name) if name in names:
            yield from map(Variable, names[: names.index(name)])


def _leaves(names: list[str]) -> list[Term]:
    return [*map(Variable, names[:2]), Constant(0), Constant(1), Constant(2)]
