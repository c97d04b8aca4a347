"""Instantiating components: each `.init` adds a copy of a component's contents, under qualified names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from twinrun.languages.datalog.syntax import (
    Atom,
    Branch,
    Cast,
    Column,
    Component,
    ComponentUse,
    Compound,
    Constant,
    Declaration,
    Directive,
    Fact,
    Instance,
    Program,
    Rule,
    TypeDeclaration,
)
from twinrun.languages.datalog.values import Record, Value
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion
from twinrun.languages.tree import rewrite

MAX_DEPTH = 100
MAX_PARTS = 500_000

_Names = Mapping[str, str]
_Scope = tuple[Component, ...]
"""The components around a place, outermost first."""


@dataclass(slots=True)
class _Contents:
    types: list[TypeDeclaration] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    subsumptions: list[Rule] = field(default_factory=list)
    directives: list[Directive] = field(default_factory=list)

    def add(self, other: "_Contents", relations: _Names, types: _Names) -> None:
        for name in self.__slots__:
            own = getattr(other, name)
            getattr(self, name).extend(renamed(own, relations, types) if relations or types else own)


def flattened(program: Program) -> Program:
    """The program without components. Their directives are the parser's concern."""
    return instantiated(program)[0] if program.components or program.instances else program


def instantiated(program: Program) -> tuple[Program, Sequence[Directive]]:
    contents, maker = _Contents(), _Maker()
    maker.collect(Component("", (), (), program), (), {}, frozenset(), contents, 0)
    flat = replace(
        program,
        types=tuple(contents.types),
        declarations=tuple(contents.declarations),
        facts=tuple(contents.facts),
        rules=tuple(contents.rules),
        subsumptions=tuple(contents.subsumptions),
        components=(),
        instances=(),
    )
    return flat, contents.directives


class _Maker:
    def __init__(self) -> None:
        self._parts = 0

    def collect(
        self,
        component: Component,
        around: _Scope,
        binding: _Names,
        overridden: frozenset[str],
        contents: _Contents,
        depth: int,
    ) -> None:
        """Add what the component inherits and has, but for the clauses that a descendant overrides."""
        body, scope = component.body, (*around, component)
        self._parts += 1 + (len(body.rules) + len(body.facts) + len(body.declarations)) * bool(depth)
        if depth > MAX_DEPTH or self._parts > MAX_PARTS:
            message = f"{component.name} contains or inherits from itself, or has too many instances"
            raise Rejected("size", message, component.position)
        if len({inner.name for inner in body.components}) < len(body.components):
            names = [inner.name for inner in body.components]
            twice = next(c for index, c in enumerate(body.components) if c.name in names[:index])
            raise Rejected("redeclared", f"the component {twice.name} is declared twice", twice.position)
        known = len(contents.declarations)
        for base in component.bases:
            found, place, bound = _used(base, around, binding)
            self.collect(found, place, bound, overridden.union(component.overrides), contents, depth + 1)
        for name in component.overrides:
            if not any([d.name == name and d.overridable for d in contents.declarations[known:]]):
                message = (
                    f"{component.name} overrides {name}, but inherits no overridable relation of that name"
                )
                raise Rejected("undeclared", message, component.position)
        for instance in body.instances:
            self._instantiate(instance, scope, binding, contents, depth + 1)
        own = _Contents(
            list(body.types),
            list(body.declarations),
            [fact for fact in body.facts if fact.relation not in overridden],
            _without(body.rules, overridden),
            _without(body.subsumptions, overridden),
            list(component.directives),
        )
        contents.add(own, {}, binding)

    def _instantiate(
        self, instance: Instance, scope: _Scope, binding: _Names, contents: _Contents, depth: int
    ) -> None:
        own = _Contents()
        self.collect(*_used(instance.component, scope, binding), frozenset(), own, depth)
        relations = {declared.name: f"{instance.name}.{declared.name}" for declared in own.declarations}
        types = {declared.name: f"{instance.name}.{declared.name}" for declared in own.types}
        for branch in [branch for declared in own.types for branch in declared.branches if branch.name]:
            types[branch.name] = f"${instance.name}.{branch.name[1:]}"
        contents.add(own, relations, types)


def _without(rules: Sequence[Rule], overridden: frozenset[str]) -> list[Rule]:
    if not overridden:
        return list(rules)
    kept = [replace(r, heads=tuple([h for h in r.heads if h.relation not in overridden])) for r in rules]
    return [rule for rule in kept if rule.heads]


def _used(use: ComponentUse, scope: _Scope, binding: _Names) -> tuple[Component, _Scope, _Names]:
    """The component that is meant, the components around it, and what its parameters stand for."""
    name = binding.get(use.name, use.name)
    if (found := _lookup(name, scope, set())) is None:
        hint = suggestion(name, [inner.name for outer in scope for inner in outer.body.components])
        raise Rejected("undeclared", f"the component {name} is not declared{hint}", use.position)
    component, around = found
    if len(use.args) != len(component.parameters):
        message = f"{name} has {len(component.parameters)} parameter(s), not {len(use.args)}"
        raise Rejected("arity", message, use.position)
    args = [binding.get(arg, arg) for arg in use.args]
    return component, around, dict(zip(component.parameters, args, strict=True))


def _lookup(name: str, scope: _Scope, searched: set[int]) -> tuple[Component, _Scope] | None:
    """From the inside out, and in what each component around inherits."""
    for end in range(len(scope), 0, -1):
        if (found := _member(name, scope[:end], searched)) is not None:
            return found
    return None


def _member(name: str, scope: _Scope, searched: set[int]) -> tuple[Component, _Scope] | None:
    for inner in scope[-1].body.components:
        if inner.name == name:
            return inner, scope
    if id(scope[-1]) not in searched:
        searched.add(id(scope[-1]))
        for use in scope[-1].bases:
            base = _lookup(use.name, scope[:-1], set(searched))
            if base and (found := _member(name, (*base[1], base[0]), searched)):
                return found
    return None


def renamed(parts: list[Any], relations: _Names, types: _Names) -> list[Any]:
    """`types` has the branches too."""

    def value(cell: Value) -> Value:
        if isinstance(cell, Record):
            return Record(types.get(cell.branch, cell.branch), tuple(map(value, cell.fields)))
        return cell

    def change(node: Any) -> Any:
        match node:
            case Atom() | Directive():
                return replace(node, relation=relations.get(node.relation, node.relation))
            case Fact(relation, row, position):
                return Fact(relations.get(relation, relation), tuple(map(value, row)), position)
            case Constant(Record() as record):
                return replace(node, value=value(record))
            case Declaration(name):
                return replace(node, name=relations.get(name, name))
            case Column() | Cast():
                return replace(node, type=types.get(node.type, node.type))
            case TypeDeclaration(name, bases):
                return replace(
                    node, name=types.get(name, name), bases=tuple([types.get(b, b) for b in bases])
                )
            case Branch(name):
                return replace(node, name=types.get(name, name))
            case Compound(branch):
                return replace(node, branch=types.get(branch, branch))
        return node

    return rewrite(parts, change)
