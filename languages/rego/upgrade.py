"""What Rego v0 allows and v1 does not, put as v1 would put it, so that every engine can run it.

v0 lets a variable hide `input` or `data`, and a name be a later keyword. Such names get a `_` at their end.
It also has builtins that v1 dropped. Each becomes its successor, or a function that is added to the module.
"""

from collections.abc import Sequence, Set
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.expressions import ExpressionParser
from twinrun.languages.source import Source
from twinrun.languages.tree import field_names, nodes, rewrite

T = TypeVar("T")

_ROOTS = frozenset(["input", "data"])
_SUCCESSORS = {"re_match": "regex.match", "net.cidr_overlap": "net.cidr_contains"}
_DEFINITIONS = {
    "any": ("v0_x", "v0_y := true in sort(v0_x)"),
    "all": ("v0_x", "v0_all := sort(v0_x); v0_y := {v0_z | some v0_z in v0_all; v0_z != true} == set()"),
    "set_diff": ("v0_x v0_z", "v0_y := (v0_x | set()) - v0_z"),
    "cast_array": ("v0_x", "sort(v0_x); v0_y := [v0_z | some v0_z in v0_x]"),
    "cast_set": ("v0_x", "v0_all := sort(v0_x); v0_y := {v0_z | some v0_z in v0_all}"),
    **{
        f"cast_{kind}": ("v0_x", f"is_{kind}(v0_x); v0_y := v0_x")
        for kind in ("boolean", "null", "object", "string")
    },
}
"""The parameters of each function, and a body that binds its value, `v0_y`."""


def upgraded(modules: Sequence[s.Module], are_v0: Sequence[bool]) -> tuple[s.Module, ...]:
    rules: dict[tuple[str, ...], set[str]] = {}
    for module in modules:
        rules.setdefault(module.package, set()).update([rule.name for rule in module.rules])
    return tuple(
        [_module(module, rules) if is_v0 else module for module, is_v0 in zip(modules, are_v0, strict=True)]
    )


def _module(module: s.Module, rules: dict[tuple[str, ...], set[str]]) -> s.Module:
    imports = {item.alias or item.path[-1]: item for item in module.imports}
    own, added = rules[module.package], {}

    def function(names: tuple[str, ...]) -> tuple[str, ...]:
        if names[0] in imports or names[0] in own or names[0] == "data":
            start = imports[names[0]].path if names[0] in imports else ("data", *module.package, names[0])
            path = names if names[0] == "data" else (*start, *names[1:])
            renamed = names[-1] in s.FUTURE_KEYWORDS and names[-1] in rules.get(path[1:-1], ())
            return (*names[:-1], f"{names[-1]}_") if renamed else names
        if (name := ".".join(names)) in _DEFINITIONS:
            added[name] = replace(_definition(name), at=module.at)
            return (added[name].name,)
        return tuple(_SUCCESSORS[name].split(".")) if name in _SUCCESSORS else names

    def change(node: object) -> object:
        if isinstance(node, s.Call) and (names := function(node.function)) != node.function:
            return replace(node, function=names)
        if isinstance(node, s.Var | s.Rule) and node.name in s.FUTURE_KEYWORDS and node.name not in imports:
            return replace(node, name=f"{node.name}_")
        return node

    changed = tuple([_unhidden(rule) for rule in rewrite(module.rules, change)])
    return replace(module, imports=tuple(imports.values()), rules=(*changed, *added.values()))


@cache
def _definition(name: str) -> s.Rule:
    params, text = _DEFINITIONS[name]
    body = ExpressionParser(Source(text, f"<the builtin {name}>")).body("")
    return s.Rule(f"v0_{name}", s.Var("v0_y"), body, params=tuple(map(s.Var, params.split())))


def _unhidden(rule: s.Rule) -> s.Rule:
    if not any([_declared(node) for node in nodes(rule)]):
        return rule
    hidden = _declared(rule)
    branches = [_renamed(branch, hidden) for branch in rule.otherwise]
    return replace(_renamed(replace(rule, otherwise=()), hidden), otherwise=tuple(branches))


def _declared(node: object) -> Set[str]:
    """Which of `input` and `data` a statement or a function's head declares."""
    match node:
        case s.Unify(":=", pattern, _):
            return _ROOTS & _pattern_names(pattern)
        case s.SomeIn(key, value, _) | s.Every(key, value, _, _):
            return _ROOTS & (_pattern_names(key) | _pattern_names(value))
        case s.Some(names) | s.Rule(params=names) if names:
            return _ROOTS & _pattern_names(s.Array(names))
    return frozenset()


def _pattern_names(term: s.Term | None) -> set[str]:
    parts = [term]
    for part in parts:
        if isinstance(part, s.Array | s.Object):
            parts += part.items if isinstance(part, s.Array) else [item for _, item in part.pairs]
    return {part.name for part in parts if isinstance(part, s.Var)}


def _renamed(tree: T, hidden: Set[str]) -> T:
    node: Any = tree
    match node:
        case s.Var(name):
            node = replace(node, name=f"{name}_") if name in hidden else node
        case tuple():
            node = tuple([_renamed(item, hidden) for item in node])
        case s.With():  # Its target is the document, even where a variable hides that.
            node = replace(node, value=_renamed(node.value, hidden))
        case _:
            node = _with_renamed_parts(node, hidden)
    result: T = node
    return result


def _with_renamed_parts(node: Any, outer: Set[str]) -> Any:
    """A declaration holds from the next statement on, and in the head."""
    kind: type = type(node)
    hidden = outer | _declared(node)
    body = []
    for statement in getattr(node, "body", ()):
        body.append(_renamed(statement, hidden))
        if not isinstance(statement.expression, s.Every):
            hidden |= _declared(statement.expression)
    parts = {
        name: tuple(body) if name == "body" else _renamed(getattr(node, name), hidden)
        for name in field_names(kind) or ()
    }
    parts |= {name: _renamed(getattr(node, name), outer) for name in ("right", "domain") if name in parts}
    return replace(node, **parts) if parts else node
