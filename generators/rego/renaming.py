"""Other names for a rule's declared variables, which must leave its meaning as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from twinrun.generators.choices import Choices
from twinrun.languages.rego import syntax as s
from twinrun.languages.tree import nodes, rewrite

_Scope = s.Rule | s.Comprehension | s.Every


def declared_by(expression: s.Expression) -> list[str]:
    match expression:
        case s.Unify(":=", pattern, _):
            return _pattern_names(pattern)
        case s.SomeIn(key, value, _):
            return _pattern_names(key, value)
        case s.Some(names):
            return _pattern_names(*names)
    return []


def _pattern_names(*patterns: s.Term | None) -> list[str]:
    parts = list(patterns)
    for part in parts:
        if isinstance(part, s.Array | s.Object):
            parts += part.items if isinstance(part, s.Array) else [item for _, item in part.pairs]
    return [part.name for part in parts if isinstance(part, s.Var) and part.name != "_"]


def names_in(tree: object) -> set[str]:
    return {
        node.name if isinstance(node, s.Var) else node.function[0]
        for node in nodes(tree)
        if isinstance(node, s.Var | s.Call)
    }


def _own(scope: _Scope) -> Iterator[str]:
    """The variables that a scope declares, and whose names mean nothing else in it before that."""
    if isinstance(scope, s.Rule):
        yield from _pattern_names(*scope.params)
    elif isinstance(scope, s.Every):
        yield from [x for x in _pattern_names(scope.key, scope.value) if x not in names_in(scope.domain)]
    elsewhere = (scope.otherwise if isinstance(scope, s.Rule) else getattr(scope, "domain", ()),)
    for index, statement in enumerate(scope.body):
        if names := declared_by(expression := statement.expression):
            source = getattr(expression, "right", None) or getattr(expression, "domain", None)
            before = names_in((elsewhere, scope.body[:index], statement.modifiers, source))
            yield from [name for name in names if name not in before]


def renamed(choices: Choices, rule: s.Rule, outside: Sequence[str], hides: bool) -> s.Rule | None:
    """One variable gets a new name, or one that `hides` a variable around it or one of the names `outside`.

    None if the rule has no variable for that.
    """
    scopes = [node for node in nodes(rule) if isinstance(node, _Scope)]
    options = [(scope, name) for scope in scopes for name in _own(scope)]
    if not options:
        return None
    inner = [option for option in options if option[0] is not rule]
    scope, old = choices.pick(inner if inner and choices.chance(0.8) else options)
    names = ["renamed"]
    if hides:
        around = [
            x for holder, x in options if holder is not scope and any(y is scope for y in nodes(holder))
        ]
        names = around if around and choices.chance(0.8) else [*around, *outside]
    taken = names_in(scope)
    if not (free := [name for name in names if name not in taken]):
        return None
    new = s.Var(choices.pick(free))
    changed = rewrite(scope, lambda x: replace(new, at=x.at) if isinstance(x, s.Var) and x.name == old else x)
    return rewrite(rule, lambda node: changed if node is scope else node)
