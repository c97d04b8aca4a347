"""Datalog's pairs of constructs, and the generator that is steered to the rare ones.

Beside those of the tree, a pair is a hint on what takes it, or the binder of a variable in a place of use.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.datalog import programs
from twinrun.generators.datalog.features import FEATURES, features_of
from twinrun.generators.datalog.planting import (
    AGGREGATES,
    BINDERS,
    COMPARISONS,
    OPERATORS,
    USES,
    Planter,
    typings,
)
from twinrun.generators.pairs import NOTHING, Pair, Pairs, Steering, TreeSyntax
from twinrun.languages.datalog import syntax as s
from twinrun.languages.datalog.walk import Node, descendants, variable_names

_SYNTAX = TreeSyntax(
    s.Program,
    {s.Operation: ("op", OPERATORS), s.Aggregate: ("op", AGGREGATES), s.Comparison: ("op", COMPARISONS)},
)
_OPTIONAL = {
    ("Declaration", "qualifier"): "eqrel inline overridable btree btree_delete brie magic no_magic no_inline",
    ("Program", "pragma"): "magic-transform magic-transform-exclude",
    ("Rule", "plan"): "orders",
    ("Range", "step"): "term",
    ("Component", "parameters"): "names",
    ("Component", "overrides"): "names",
}
_OF_TERMS = ("args", "left", "right", "pattern", "part", "text", "term", "target")
_OF_LITERALS = ("Rule", "Not", "Group", "Aggregate")


def _possible() -> Iterator[Pair]:
    yield from _SYNTAX.possible()
    for place, words in _OPTIONAL.items():
        yield from [Pair(*place, word) for word in (NOTHING, *words.split())]
    yield from [Pair(use, "binder", binder) for use in USES for binder in BINDERS]


def _refused(pair: Pair) -> bool:
    """By the grammar, the rule for `_`, or the types."""
    kind = pair.parent.split()[0]
    if pair.position == "target" and "count" in pair.parent:
        return pair.child != NOTHING
    if pair.child == NOTHING:
        return (
            kind in ("Operation", "Aggregate", "Group")
            or pair.position == "heads"
            or pair[:2] == ("Range", "args")
        )
    if pair.child == "Wildcard":
        return pair.parent not in ("Atom", "Compound", "Comparison =")
    return pair.position in _OF_TERMS and not typings(pair)


def _found(program: s.Program) -> Iterator[Pair]:
    yield from _SYNTAX.found(program)
    blocks = [program]
    for block in blocks:
        blocks += [component.body for component in block.components]
        yield from _optional("Program", "pragma", [key for key, _ in block.pragmas])
        for each in block.declarations:
            marks = ["eqrel"] * each.eqrel + ["inline"] * each.inline + ["overridable"] * each.overridable
            yield from _optional("Declaration", "qualifier", [*marks, *each.hints])
        for component in block.components:
            yield from _optional("Component", "parameters", ["names"] * bool(component.parameters))
            yield from _optional("Component", "overrides", ["names"] * bool(component.overrides))
        for rule in block.rules:
            yield from _optional("Rule", "plan", ["orders"] * bool(rule.plan))
            yield from _flows(rule)


def _optional(parent: str, position: str, words: Sequence[str]) -> list[Pair]:
    return [Pair(parent, position, word) for word in words or [NOTHING]]


def _binders(body: Sequence[s.Literal]) -> dict[str, str]:
    binders: dict[str, str] = {}
    for literal in sorted(body, key=lambda literal: type(literal) is not s.Atom):
        match literal:
            case s.Atom(_, args):
                found = {arg.name: "an atom" for arg in args if type(arg) is s.Variable}
                inner = variable_names([arg for arg in args if type(arg) is s.Compound])
                found = dict.fromkeys(inner, "a record pattern") | found
            case s.Comparison("=", s.Variable(name), other) | s.Comparison("=", other, s.Variable(name)):
                found = {name: f"an equation with {type(other).__name__}"}
            case _:
                continue
        binders = found | binders
    return binders


def _flows(rule: s.Rule) -> Iterator[Pair]:
    binders = _binders(rule.body)
    groups = [literal for literal in rule.body if type(literal) is s.Group]
    uses: list[tuple[str, Node]] = [("a head", head) for head in rule.heads]
    for group in groups:
        for name in set.intersection(*[set(_binders(branch)) for branch in group.branches]):
            binders.setdefault(name, "each alternative")
    uses += [(type(part).__name__, part) for part in rule.body if type(part) in (s.Not, s.Group)]
    for node in descendants(rule.heads + rule.body):
        if type(node) is s.Range:
            uses.append(("Range", node))
            yield from _optional("Range", "step", ["term"] * (len(node.args) - 2))
        elif type(node) is s.Aggregate:
            uses += [(f"{type(part).__name__} in Aggregate", part) for part in node.body]
    for use, node in uses:
        yield from [Pair(use, "binder", binders[name]) for name in variable_names([node]) if name in binders]


def _plant(
    choices: Choices, features: frozenset[str], program: s.Program, pairs: Sequence[Pair]
) -> s.Program:
    planter = Planter(choices, features, lambda label: _needs(Pair("Atom", "args", label)) <= features)
    for pair in pairs:
        of_literal = pair.parent.split()[0] in _OF_LITERALS and pair.position in (
            "body",
            "literal",
            "branches",
        )
        if pair.child != NOTHING and (of_literal or pair.position in (*_OF_TERMS, "binder")):
            planter.plant(pair)
    return planter.added_to(program)


@cache
def _needs(pair: Pair) -> frozenset[str]:
    return features_of(_plant(SeededChoices(0), frozenset(), s.Program(), [pair]))


PAIRS: Pairs[s.Program] = Pairs(_possible, _found, _refused)
generate = Steering(
    programs.generate, PAIRS, _plant, _needs, list(FEATURES), features_of, share=0.13, at_once=5
)
