"""Rego's pairs of constructs, and the generator that is steered to the rare ones."""

from collections.abc import Iterator
from typing import Any

from twinrun.generators.pairs import NOTHING, Pair, Pairs, Steering
from twinrun.generators.rego import cases
from twinrun.generators.rego.features import FEATURES, features_of
from twinrun.generators.rego.planting import KINDS, OPERANDS, needs, plant
from twinrun.languages.rego import syntax as s

_TERMS = list(KINDS)
_OPTIONAL = [*_TERMS, NOTHING]
_NEGATED = [*_TERMS, "Unify ="]
_MODIFIED = [*_NEGATED, "Unify :=", "SomeIn", "Every", "not"]
_STATEMENTS = [*_MODIFIED, "Some", "with"]
_PATTERNS = ["Var", "Array", "Object"]
_COLLECTIONS = [label for label, kinds in KINDS.items() if kinds & {"array", "set", "object"}]
_HEADS = [label for label in _COLLECTIONS if label != "Ref" and not label.startswith("Binary")]

_POSITIONS: dict[str, dict[str, list[str]]] = {
    "Ref": {"head": _HEADS, "path": _TERMS},
    "Array": {"items": _OPTIONAL},
    "Set": {"items": _OPTIONAL},
    "Object": {"keys": _OPTIONAL, "values": _TERMS},
    "Comprehension array": {"value": _TERMS, "body": _STATEMENTS},
    "Comprehension set": {"value": _TERMS, "body": _STATEMENTS},
    "Comprehension object": {"key": _TERMS, "value": _TERMS, "body": _STATEMENTS},
    "Call": {"args": _TERMS},
    **{
        f"Binary {op}": {side: [x for x in _TERMS if KINDS[x] & kinds] for side in ("left", "right")}
        for op, kinds in OPERANDS.items()
    },
    "Member": {"key": _OPTIONAL, "value": _TERMS, "domain": _TERMS},
    "Template": {"parts": [*_OPTIONAL, "with"]},
    "Unify =": {"left": _TERMS, "right": _TERMS},
    "Unify :=": {"left": _PATTERNS, "right": _TERMS},
    "SomeIn": {"key": _OPTIONAL, "value": _TERMS, "domain": _COLLECTIONS},
    "Every": {"key": ["Var", NOTHING], "domain": _COLLECTIONS, "body": _STATEMENTS},
    "not": {"statement": _NEGATED},
    "with": {"statement": _MODIFIED, "target": ["Var", "Ref"], "value": _TERMS},
    "Rule": {
        "path": _OPTIONAL,
        "params": [*_PATTERNS, "Scalar", "Set", "Template", NOTHING],
        "value": _OPTIONAL,
        "body": [*_STATEMENTS, NOTHING],
        "otherwise": ["Else", NOTHING],
    },
    "Rule contains": {"path": _OPTIONAL, "value": _TERMS, "body": [*_STATEMENTS, NOTHING]},
    "Rule default": {
        "path": ["Scalar", NOTHING],
        "params": ["Var", NOTHING],
        "value": ["Scalar", "Array", "Set", "Object", *[x for x in _TERMS if x.startswith("Comprehension")]],
    },
    "Else": {"value": _OPTIONAL, "body": [*_STATEMENTS, NOTHING]},
    "Module": {"imports": ["Import", NOTHING], "rules": ["Rule", "Rule contains", "Rule default", NOTHING]},
    "Case": {"query": _STATEMENTS},
}
"""What the grammar and the types allow in each position."""


def _possible() -> Iterator[Pair]:
    for parent, positions in _POSITIONS.items():
        for position, children in positions.items():
            yield from [Pair(parent, position, child) for child in children]


def _labelled(node: Any) -> tuple[str, Any]:
    """A statement counts as its outermost construct: `with`, `not`, or else its expression."""
    if type(node) is s.Statement:
        if node.modifiers or node.negated:
            return "with" if node.modifiers else "not", node
        node = node.expression
    kind = type(node)
    if kind is s.Binary or kind is s.Unify:
        return f"{kind.__name__} {node.op}", node
    if kind is s.Rule:
        return "Rule" + " contains" * node.contains + " default" * node.default, node
    return f"Comprehension {node.kind}" if kind is s.Comprehension else kind.__name__, node


def _part(node: Any, label: str, position: str) -> Any:
    if position == "statement":
        return s.Statement(node.expression, node.negated and label == "with")
    if label == "with":
        return tuple([getattr(modifier, position) for modifier in node.modifiers])
    if label == "Object":
        return tuple([pair[position == "values"] for pair in node.pairs])
    return getattr(node, position)


def _found(case: s.Case) -> Iterator[Pair]:
    labelled = [_labelled(part) for part in (case, *case.modules)]
    for parent, node in labelled:
        for position in _POSITIONS.get(parent, ()):
            if not (part := _part(node, parent, position)):
                yield Pair(parent, position, NOTHING)
                continue
            for child in part if type(part) is tuple else (part,):
                labelled.append(_labelled(child))
                yield Pair(parent, position, labelled[-1][0])


PAIRS: Pairs[s.Case] = Pairs(_possible, _found)
generate = Steering(cases.generate, PAIRS, plant, needs, list(FEATURES), features_of, share=0.2, at_once=7)
