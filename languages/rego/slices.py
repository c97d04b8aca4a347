"""The part of a policy that a query may need, found from the text alone.

A variable that hides a rule counts as a use of that rule, so a slice may be too large, but never too small.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twinrun.languages.rego import syntax as s
from twinrun.languages.tree import field_names

Route = tuple[str | None, ...]
"""A path under `data`. None is a step that is not a constant string."""
Place = tuple[int, int]
"""The numbers of a module, and of a rule in it."""


@dataclass(eq=False, slots=True)
class _Name:
    """A package, or the rules of one name in a package."""

    rules: list[Place] = field(default_factory=list)
    modules: list[int] = field(default_factory=list)
    children: dict[str, "_Name"] = field(default_factory=dict)


class _Uses(NamedTuple):
    routes: list[Route]
    imports: set[str]


class Slicer:
    def __init__(self, modules: Sequence[s.Module]) -> None:
        self.modules = modules
        self._root = _Name()
        self._packages: list[_Name] = []
        self._imports = [{x.alias or x.path[-1]: x for x in module.imports} for module in modules]
        self._uses: dict[Place, _Uses] = {}
        for number, module in enumerate(modules):
            package = self._root
            for step in module.package:
                package = package.children.setdefault(step, _Name())
            package.modules.append(number)
            self._packages.append(package)
            for index, rule in enumerate(module.rules):
                package.children.setdefault(rule.name, _Name()).rules.append((number, index))

    def sliced(self, query: s.Body) -> tuple[s.Module, ...]:
        names = self._reached([path for root, path in _references(query) if root == "data"])
        kept: dict[int, list[int]] = {number: [] for name in names for number in name.modules}
        for number, index in [place for name in names for place in name.rules]:
            kept.setdefault(number, []).append(index)
        return tuple([self._part(number, sorted(kept[number])) for number in sorted(kept)])

    def routes(self, number: int) -> list[Route]:
        """What the rules of a module read under `data`."""
        return [
            x for index in range(len(self.modules[number].rules)) for x in self._used(number, index).routes
        ]

    def providers(self, route: Route) -> set[int]:
        """The modules whose rules a route may lead to."""
        return {number for name in self._along(route) for number, _ in name.rules}

    def _part(self, number: int, indexes: list[int]) -> s.Module:
        module = self.modules[number]
        used = {name for index in indexes for name in self._used(number, index).imports}
        imports = tuple([item for name, item in self._imports[number].items() if name in used])
        return replace(module, imports=imports, rules=tuple([module.rules[index] for index in indexes]))

    def _reached(self, routes: list[Route]) -> set[_Name]:
        names: set[_Name] = set()
        followed: set[Route] = set()
        for route in routes:
            for name in () if route in followed else self._along(route):
                if name not in names:
                    names.add(name)
                    routes += [other for place in name.rules for other in self._used(*place).routes]
            followed.add(route)
        return names

    def _along(self, route: Route) -> list[_Name]:
        found: list[_Name] = []
        level = [self._root]
        for step in route:
            found += [name for name in level if name.rules]
            if step is None:
                level = [child for name in level for child in name.children.values()]
            else:
                level = [name.children[step] for name in level if step in name.children]
        for name in level:
            level += name.children.values()
        return found + level

    def _used(self, number: int, index: int) -> _Uses:
        if (number, index) not in self._uses:
            module, imports, uses = self.modules[number], self._imports[number], _Uses([], set())
            for root, path in _references(module.rules[index]):
                if root in imports:
                    uses.imports.add(root)
                    root, path = imports[root].path[0], (*imports[root].path[1:], *path)
                elif (name := self._packages[number].children.get(root)) and name.rules:
                    root, path = "data", (*module.package, root, *path)
                if root == "data":
                    uses.routes.append(path)
            self._uses[number, index] = uses
        return self._uses[number, index]


def _references(tree: object) -> Iterator[tuple[str, Route]]:
    pending = [tree]
    for part in pending:
        kind: type = type(part)
        if isinstance(part, s.Var):
            yield part.name, ()
        elif isinstance(part, s.Ref) and isinstance(part.head, s.Var):
            keys = [step.value if isinstance(step, s.Scalar) else None for step in part.path]
            yield part.head.name, tuple([key if isinstance(key, str) else None for key in keys])
            pending += part.path
        elif isinstance(part, s.Call):
            yield part.function[0], part.function[1:]
            pending += part.args
        elif isinstance(part, tuple):
            pending += part
        elif kind is not s.Scalar:
            pending += [getattr(part, name) for name in field_names(kind) or ()]


def sliced(case: s.Case) -> s.Case:
    return replace(case, modules=Slicer(case.modules).sliced(case.query))
