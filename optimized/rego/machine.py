"""A compiled policy: the values of its rules, functions and packages in any world."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NoReturn, Protocol, TypeAlias

from twinrun.languages.rego import core
from twinrun.languages.rego.functions import check_stand_in, unsupported
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.optimized.rego import builtins, hash_lookup
from twinrun.optimized.rego.assembly import Clash, assembled, conflict
from twinrun.optimized.rego.ordering import ordered
from twinrun.optimized.rego.rule_cache import Procedure, cached
from twinrun.optimized.rego.world import World

RulesOf = Callable[[core.Node], Sequence[core.Rule]]
Rows: TypeAlias = list[tuple[Value, ...]]


class Code(Protocol):
    """What the compiler makes of the rules of one name."""

    def rows(self, args: tuple[Value, ...], world: World) -> Rows: ...


def _refuse(name: str, *args: Value) -> NoReturn:
    raise unsupported(name)


def _interpolated(*parts: Any) -> str:
    text = ""
    for part in parts:
        if not part:
            text += "<undefined>"
        elif type(part[0]) is str:
            text += part[0]
        else:
            text += str(builtins.checked("sprintf", True)("%v", (part,))).removeprefix("[").removesuffix("]")
    return text


class Machine:
    """Compiles nothing until a decision needs it. `rules_of` gives the rules that stand for a node's own."""

    def __init__(
        self,
        program: core.Program,
        strict: bool,
        without: frozenset[str],
        rules_of: RulesOf,
        used: set[str],
        code_of: Callable[[Sequence[core.Rule], "Machine"], Code],
    ) -> None:
        self.program = program
        self._strict = strict
        self._without = without
        self._rules_of = rules_of
        self._used = used
        self._code_of = code_of
        self._definitions: dict[core.Node, Code] = {}
        self._procedures: dict[Hashable, Procedure] = {}

    def discard_code(self) -> None:
        """The closures refer back to the machine. Without them, it is freed without the cycle collector."""
        self._definitions.clear()
        self._procedures.clear()

    def enabled(self, switch: str) -> bool:
        return switch not in self._without

    def uses(self, switch: str) -> bool:
        """`enabled`, for a switch that takes part as soon as code is compiled with it."""
        if switch in self._without:
            return False
        self._used.add(switch)
        return True

    def finder(self) -> hash_lookup.Finder:
        return hash_lookup.by_hash if self.uses("hash-lookup") else hash_lookup.by_scan

    def builtin(self, name: str) -> Callable[..., MaybeValue]:
        if name in SIGNATURES:
            return builtins.checked(name, self._strict)
        return _interpolated if name == core.TEMPLATE else partial(_refuse, name)

    def call(self, name: str, args: tuple[Value, ...], world: World) -> MaybeValue:
        mock = world.mocks.get(name)
        if isinstance(mock, core.Const):
            return mock.value
        if mock is not None:
            check_stand_in(self.program, name, mock, len(args))
            name, world = mock, world.mocking({})
        if (node := self.program.functions.get(name)) is None:
            return self.builtin(name)(*args)
        return self._procedure(node, ())(args, world)

    def package(self, node: core.Node, world: World) -> Obj:
        found = Obj()
        for key in ordered(node.children):
            child = node.children[key]
            if child.path not in world.replaced:
                value = (
                    self.package(child, world) if child.kind == "package" else self.document(child, (), world)
                )
                if value is not UNDEFINED:
                    found[key] = value
        return found

    def document(self, node: core.Node, path: Sequence[core.Term], world: World) -> MaybeValue:
        """The value of a node with rules, as far as `path` can read it."""
        if node.kind == "function":
            return UNDEFINED
        route = (
            tuple([step if isinstance(step, core.Const) else None for step in path]) if node.children else ()
        )
        try:
            return self._procedure(node, route)((), world)
        except Clash as clash:
            if clash.owner != node.path:
                raise
            return clash.narrowed(path)

    def _procedure(self, node: core.Node, route: tuple[core.Const | None, ...]) -> Procedure:
        key = node, route
        if (procedure := self._procedures.get(key)) is None:
            if node.kind == "object":
                procedure = self._object(node, route)
            else:
                procedure = self._set(node) if node.kind == "set" else self._single(node)
            if self.enabled("rule-cache"):
                procedure = cached(procedure)
            self._procedures[key] = procedure
        return procedure

    def _defining(self, node: core.Node) -> Code:
        if node not in self._definitions:
            self._definitions[node] = self._code_of(self._rules_of(node), self)
        return self._definitions[node]

    def _single(self, node: core.Node) -> Procedure:
        definitions = self._defining(node)
        default = node.default and self._code_of([node.default], self)

        def compute(args: tuple[Value, ...], world: World) -> MaybeValue:
            rows = definitions.rows(args, world)
            if not rows and default:
                rows = default.rows(args, world)
            for row in rows[1:]:
                if row != rows[0]:
                    raise conflict(name_of(node.path), rows[0][0], row[0])
            return rows[0][0] if rows else UNDEFINED

        return compute

    def _set(self, node: core.Node) -> Procedure:
        definitions = self._defining(node)
        return lambda args, world: frozenset([row[0] for row in definitions.rows(args, world)])

    def _object(self, node: core.Node, route: tuple[core.Const | None, ...]) -> Procedure:
        """Rules below the node add to it too, but those that the route passes by are not run."""
        parts = [node]
        for part in parts:
            depth = len(part.path) - len(node.path)
            step = route[depth] if depth < len(route) else None
            if step is None:
                parts += part.children.values()
            elif step.value in part.children:
                parts.append(part.children[step.value])
        sources = [
            (part.path[len(node.path) :], part.rules[0].contains, self._defining(part))
            for part in parts
            if part.rules
        ]

        def compute(args: tuple[Value, ...], world: World) -> Value:
            found = [
                (prefix + row[:-1], row[-1], is_set)
                for prefix, is_set, definitions in sources
                for row in definitions.rows(args, world)
            ]
            return assembled(node.path, found)

        return compute
