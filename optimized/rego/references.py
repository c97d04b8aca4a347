"""References as closures: through plain values, and through `data`, where rules and stored values mix."""

from collections.abc import Iterable
from decimal import Decimal

from twinrun.languages.rego import core
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.optimized.rego.builtins import NUMERAL, overlaid
from twinrun.optimized.rego.hash_lookup import Finder
from twinrun.optimized.rego.machine import Machine
from twinrun.optimized.rego.ordering import ordered, pairs
from twinrun.optimized.rego.terms import Receiver, matcher, reader
from twinrun.optimized.rego.world import Env, Step, World


def compile_lookup(lookup: core.Lookup, receive: Receiver, machine: Machine) -> Step:
    # The walk from each step of the path to its end.
    walks = [receive]
    for step in reversed(lookup.path):
        walks.append(
            _each(step, walks[-1]) if core.is_pattern(step) else _one(step, walks[-1], machine.finder())
        )
    walks.reverse()
    walk = walks[0]
    if not isinstance(lookup.root, str):
        read = reader(lookup.root)
        return lambda env, world: walk(read(env), env, world)
    if lookup.root == "input":
        return lambda env, world: walk(world.input, env, world)
    return _DataLookup(lookup.path, walks, machine).run


def _one(step: core.Term, then: Receiver, find: Finder) -> Receiver:
    if isinstance(step, core.Const):
        key = step.value
        return lambda value, env, world: then(find(value, key, world), env, world)
    read = reader(step)
    return lambda value, env, world: then(find(value, read(env), world), env, world)


def _each(step: core.Term, then: Receiver) -> Receiver:
    match = matcher(step)

    def visit(value: MaybeValue, env: Env, world: World) -> bool:
        for key, found in pairs(value):
            world.spend()
            if match(key, env) and then(found, env, world):
                return True
        return False

    return visit


class _DataLookup:
    def __init__(self, path: tuple[core.Term, ...], walks: list[Receiver], machine: Machine) -> None:
        self._path = path
        self._walks = walks
        self._machine = machine
        self._find = machine.finder()
        self._keys = [None if core.is_pattern(step) else reader(step) for step in path]

    def run(self, env: Env, world: World) -> bool:
        return self._visit(0, (), self._machine.program.root, world.data, env, world)

    def _visit(
        self, depth: int, at: core.Path, node: core.Node | None, stored: MaybeValue, env: Env, world: World
    ) -> bool:
        """`at` is the path so far, but is kept up only where `with` has replaced some data."""
        path, machine = self._path, self._machine
        while at not in world.replaced:
            if node is not None and node.kind != "package":
                return self._walks[depth](machine.document(node, path[depth:], world), env, world)
            if depth == len(path):
                if node is not None:
                    virtual = machine.package(node, world)
                    stored = virtual if stored is UNDEFINED else overlaid(virtual, stored)
                break
            if (read := self._keys[depth]) is None:
                return self._fan_out(depth, at, node, stored, env, world)
            key = read(env)
            depth += 1
            node = node and node.children.get(key)
            stored = self._stored(stored, key, world)
            if world.replaced:
                at += (key,)
        return self._walks[depth](stored, env, world)

    def _fan_out(
        self, depth: int, at: core.Path, node: core.Node | None, stored: MaybeValue, env: Env, world: World
    ) -> bool:
        match = matcher(self._path[depth])
        children = node.children if node else {}
        found: Iterable[tuple[Value, MaybeValue]] = pairs(stored)
        if children:
            both = dict(found)
            for key in ordered(children):
                both.setdefault(key, self._stored(stored, key, world))
            found = both.items()
        for key, value in found:
            world.spend()
            if match(key, env) and self._visit(depth + 1, (*at, key), children.get(key), value, env, world):
                return True
        return False

    def _stored(self, stored: MaybeValue, key: Value, world: World) -> MaybeValue:
        """In stored data, a number and its numeral are the same step."""
        if type(stored) is Obj:
            if isinstance(key, (int, Decimal)) and key not in stored:
                key = show_value(key)
        elif stored is UNDEFINED:
            return stored
        elif type(key) is str and NUMERAL.fullmatch(key):
            key = Decimal(key)
        return self._find(stored, key, world)
