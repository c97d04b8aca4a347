"""A body maps an environment to the list of environments that satisfy it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import LimitReached, Outcome, ProgramError
from twinrun.languages.rego import core
from twinrun.languages.rego.functions import check_stand_in, unsupported
from twinrun.languages.rego.query import Answer, gathered
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.syntax import Case, Collection
from twinrun.languages.rego.values import FALSE, UNDEFINED, MaybeValue, Obj, Value
from twinrun.reference.rego import builtins
from twinrun.reference.rego.documents import Contribution, agreed, assembled, patched, stored_under
from twinrun.reference.rego.names import program_of
from twinrun.reference.rego.order import ascending, entries, under

Env: TypeAlias = dict[str, Value]
Terms: TypeAlias = Sequence[core.Term]


@dataclass(frozen=True)
class World:
    """All that `with` can change."""

    input: MaybeValue
    data: Value
    replaced: tuple[core.Path, ...]
    """The paths under `data` where rules no longer count."""
    mocks: Mapping[str, core.Const | str]


def evaluate(case: Case, context: Context) -> Outcome:
    return Outcome("ok", Evaluator(case, context).answer())


def value_of(term: core.Term, env: Env) -> Value:
    match term:
        case core.Const(value):
            return value
        case core.Var(name) | core.Bind(name):
            return env[name]
        case core.Build(kind, items):
            values = [value_of(item, env) for item in items]
            if kind == "object":
                return Obj(zip(values[::2], values[1::2], strict=True))
            return tuple(values) if kind == "array" else frozenset(values)


def matches(pattern: core.Term | None, value: MaybeValue, env: Env) -> list[Env]:
    """The one environment in which the pattern equals the value, or none."""
    if value is UNDEFINED:
        return []
    match pattern:
        case None:
            return [] if value is FALSE else [env]
        case core.Bind(name):
            return [env | {name: value}]
        case core.Build("array", items):
            return (
                match_all(items, value, env) if isinstance(value, tuple) and len(value) == len(items) else []
            )
        case core.Build("object", items):
            keys = [value_of(key, env) for key in items[::2]]
            if not isinstance(value, Obj) or set(keys) != set(value):
                return []
            wanted = dict(zip(keys, items[1::2], strict=True))
            parts = items[1::2] if core.is_pattern(pattern) else [wanted[key] for key in keys]
            return match_all(parts, [value[key] for key in keys], env)
    return [env] if value_of(pattern, env) == value else []


def match_all(patterns: Terms, values: Sequence[Value], env: Env) -> list[Env]:
    envs = [env]
    for pattern, value in zip(patterns, values, strict=True):
        envs = [after for before in envs for after in matches(pattern, value, before)]
    return envs


def walk(value: MaybeValue, path: Terms, result: core.Term | None, env: Env) -> list[Env]:
    places = [(env, value)]
    for step in path:
        if core.is_pattern(step):
            places = [
                (new, item)
                for old, at in places
                for key, item in entries(at)
                for new in matches(step, key, old)
            ]
        else:
            places = [(old, under(at, value_of(step, old))) for old, at in places]
    return [after for before, found in places for after in matches(result, found, before)]


class Evaluator:
    def __init__(self, case: Case, context: Context) -> None:
        self.case = case
        self.program = program_of(case)
        self.context = context

    def answer(self) -> Answer:
        world = World(self.case.input, self.case.data, (), {})
        query = self.program.query
        try:
            with headroom(core.FRAMES):
                values = [value for (value,) in self.rows([query.value], query.body, {}, world)]
        except RecursionError:
            raise LimitReached("depth", "rules need one another too deeply") from None
        return gathered(values, self.program.single)

    def solve(self, body: core.Body, env: Env, world: World) -> list[Env]:
        """Depth first: the first statement is the outermost loop."""
        solutions = []
        pending = [(0, env)]
        while pending:
            done, env = pending.pop()
            self.context.work += 1
            if self.context.fuel is not None and self.context.work > self.context.fuel:
                raise LimitReached("fuel", f"the query takes more than {self.context.fuel:,} steps")
            if done == len(body):
                solutions.append(env)
            else:
                pending += [(done + 1, after) for after in reversed(self.step(body[done], env, world))]
        return solutions

    def step(self, statement: core.Statement, env: Env, world: World) -> list[Env]:
        match statement:
            case core.Match(result, term):
                return matches(result, value_of(term, env), env)
            case core.Lookup(result, root, path):
                if root == "data":
                    return self.data((), self.program.root, world.data, path, result, env, world)
                return walk(world.input if isinstance(root, str) else value_of(root, env), path, result, env)
            case core.Call(result, "walk", (arg,)):
                places = entries(builtins.call("walk", [value_of(arg, env)]))
                return [after for _, place in places for after in matches(result, place, env)]
            case core.Call(result, function, args):
                return matches(result, self.call(function, [value_of(arg, env) for arg in args], world), env)
            case core.Collect(result, kind, head, body):
                return matches(result, _collected(kind, self.rows(head, body, env, world)), env)
            case core.Not(body):
                return [] if self.holds(body, [env], world) else [env]
            case core.Every(key, value, domain, body):
                collection = value_of(domain, env)
                cases = [env | {key.name: k, value.name: v} for k, v in entries(collection)]
                return (
                    [env]
                    if isinstance(collection, tuple | frozenset | Obj) and self.holds(body, cases, world)
                    else []
                )
            case core.With(changes, body):
                for change in changes:
                    world = _changed(world, change, env)
                return self.solve(body, env, world)

    def holds(self, body: core.Body, envs: list[Env], world: World) -> bool:
        """Whether the body has a solution in each of the environments."""
        return all([self.solve(body, env, world) for env in envs])

    def rows(self, head: Terms, body: core.Body, env: Env, world: World) -> list[list[Value]]:
        return [[value_of(term, solution) for term in head] for solution in self.solve(body, env, world)]

    def heads(self, rule: core.Rule, env: Env, world: World) -> list[list[Value]]:
        """The keys and the value of a definition, in each solution of its body."""
        return self.rows([*rule.keys, rule.value], rule.body, env, world)

    def call(self, function: str, args: list[Value], world: World) -> MaybeValue:
        match world.mocks.get(function):
            case core.Const(value):
                return value
            case str(other):
                check_stand_in(self.program, function, other, len(args))
                return self.call(other, args, replace(world, mocks={}))
        if function in self.program.functions:
            return self.single(self.program.functions[function], args, world)
        if function == core.TEMPLATE:
            return "".join([_shown(values) for values in args])
        if function not in SIGNATURES:
            raise unsupported(function)
        try:
            return builtins.call(function, args)
        except ProgramError:
            if self.case.strict:
                raise
            return UNDEFINED

    def single(self, node: core.Node, args: list[Value], world: World) -> MaybeValue:
        """The value of a complete rule or a function: all definitions must agree on it."""
        values = [value for rule in node.rules for value in self.chain(rule, args, world)]
        if not values and node.default:
            values = self.chain(node.default, args, world)
        return agreed(values, name_of(node.path)) if values[1:] else values[0] if values else UNDEFINED

    def chain(self, rule: core.Rule, args: list[Value], world: World) -> list[Value]:
        """The values of the first branch of an `else` chain that has any."""
        for branch in (rule, *rule.otherwise):
            for env in match_all(branch.params, args, {}):
                if rows := self.heads(branch, env, world):
                    return [value for (value,) in rows]
        return []

    def partial(self, node: core.Node, path: Terms, env: Env, world: World) -> Value:
        """A set or an object that rules add to. Only `path` will be read from it."""
        contributions = [
            Contribution((*inner.path[len(node.path) :], *keys), value, rule.contains)
            for inner in contributors(node, path)
            for rule in inner.rules
            for *keys, value in self.heads(rule, {}, world)
        ]
        return self.combined(node, contributions)

    def combined(self, node: core.Node, contributions: list[Contribution]) -> Value:
        if node.kind == "set":
            return frozenset([contribution.value for contribution in contributions])
        return assembled(contributions, name_of(node.path))

    def document(self, node: core.Node, path: Terms, env: Env, world: World) -> MaybeValue:
        """What rules define at this node."""
        if node.kind == "function" or _is_replaced(node.path, world):
            return UNDEFINED
        if node.kind == "complete":
            return self.single(node, [], world)
        if node.kind != "package":
            return self.partial(node, path, env, world)
        parts = [(key, self.document(node.children[key], (), env, world)) for key in ascending(node.children)]
        return Obj({key: part for key, part in parts if part is not UNDEFINED})

    def data(
        self, at: core.Path, node: core.Node | None, stored: MaybeValue, path: Terms,
        result: core.Term | None, env: Env, world: World,
    ) -> list[Env]:  # fmt: skip
        """Follows a path through stored data and the rules at once. Where both have a value, data wins."""
        if _is_replaced(at, world) or (node is None and (not path or stored is UNDEFINED)):
            return walk(stored, path, result, env)
        if node is not None and node.kind != "package":
            return walk(self.document(node, path, env, world), path, result, env)
        if node is not None and not path:
            virtual = self.document(node, path, env, world)
            if virtual is not UNDEFINED and stored is not UNDEFINED:
                virtual = builtins.merged(stored, virtual)
            return matches(result, virtual, env)
        children = node.children if node else {}
        if core.is_pattern(path[0]):
            keys = dict.fromkeys([*[key for key, _ in entries(stored)], *ascending(children)])
            steps = [(key, after) for key in keys for after in matches(path[0], key, env)]
        else:
            steps = [(value_of(path[0], env), env)]
        return [
            solution
            for key, after in steps
            for solution in self.data(
                (*at, key), children.get(key), stored_under(stored, key), path[1:], result, after, world
            )
        ]


def contributors(node: core.Node, path: Terms) -> list[core.Node]:
    """The node and those below it, but for any that the constants of the path pass by."""
    return [
        inner
        for inner in node.subtree()
        if all(
            step.value == key
            for step, key in zip(path, inner.path[len(node.path) :], strict=False)
            if isinstance(step, core.Const)
        )
    ]


def _shown(values: Value) -> str:
    """A part of a template string. In an array, `sprintf` shows a value in Rego's notation."""
    match values:
        case ():
            return "<undefined>"
        case (str(text),):
            return text
    return str(builtins.call("sprintf", ["%v", (values,)]))[1:-1]


def _collected(kind: Collection, rows: list[list[Value]]) -> Value:
    if kind == "object":
        return assembled([Contribution((key,), value) for key, value in rows], "an object comprehension")
    values = [value for (value,) in rows]
    return tuple(values) if kind == "array" else frozenset(values)


def _is_replaced(path: core.Path, world: World) -> bool:
    return any(path[: len(prefix)] == prefix for prefix in world.replaced)


def _changed(world: World, change: core.Patch | core.Mock, env: Env) -> World:
    match change:
        case core.Patch("input", path, term):
            return replace(world, input=patched(world.input, path, value_of(term, env)))
        case core.Patch(_, path, term):
            data = patched(world.data, path, value_of(term, env))
            return replace(world, data=data, replaced=(*world.replaced, path))
        case core.Mock(function, other):
            stand_in = other if isinstance(other, str) else core.Const(value_of(other, env))
            return replace(world, mocks={**world.mocks, function: stand_in})
