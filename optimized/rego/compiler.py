"""Bodies as chains of closures. Each statement calls the next once for each of its solutions."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from twinrun.languages.rego import core
from twinrun.languages.rego.signatures import MEMBER, WALK
from twinrun.languages.rego.values import FALSE, TRUE, Obj
from twinrun.optimized.rego.assembly import as_object
from twinrun.optimized.rego.comprehension_index import grouped, plan_grouping
from twinrun.optimized.rego.hash_lookup import members
from twinrun.optimized.rego.machine import Machine, Rows
from twinrun.optimized.rego.ordering import pairs
from twinrun.optimized.rego.references import compile_lookup
from twinrun.optimized.rego.terms import Receiver, reader, receiver, row_reader
from twinrun.optimized.rego.world import Env, Step, World

Solver: TypeAlias = Callable[[Env, World], Rows]

_ROWS, _OUTER = "#rows", "#outer"
"""Kept among the variables, none of which has such a name."""


class Compiler:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def solver(self, head: Sequence[core.Term], body: core.Body, one_is_enough: bool = False) -> Solver:
        """Gives the values of the head in each solution of the body."""
        stops = one_is_enough and self._machine.enabled("early-exit")
        return _gathering(self._body(body, _emitter(head, stops)))

    def _body(self, body: core.Body, then: Step) -> Step:
        for statement in reversed(body):
            then = self._statement(statement, then)
        return then

    def _statement(self, statement: core.Statement, then: Step) -> Step:
        if isinstance(statement, core.Not):
            solve = self.solver((), statement.body, one_is_enough=True)
            return lambda env, world: not solve(env, world) and then(env, world)
        if isinstance(statement, core.Every):
            return self._every(statement, then)
        if isinstance(statement, core.With):
            return self._with(statement, then)
        receive = receiver(statement.result, then)
        if isinstance(statement, core.Lookup):
            return compile_lookup(statement, receive, self._machine)
        if isinstance(statement, core.Call):
            return self._call(statement, receive)
        if isinstance(statement, core.Collect):
            return self._collect(statement, receive)
        read = reader(statement.term)
        return lambda env, world: receive(read(env), env, world)

    def _call(self, call: core.Call, receive: Receiver) -> Step:
        machine, name = self._machine, call.function
        if name == MEMBER and isinstance(call.args[1], core.Const) and machine.uses("hash-lookup"):
            read, options = reader(call.args[0]), members(call.args[1].value)
            return lambda env, world: receive(TRUE if read(env) in options else FALSE, env, world)
        read_args = row_reader(call.args)
        if name in machine.program.functions:
            return lambda env, world: receive(machine.call(name, read_args(env), world), env, world)
        builtin = machine.builtin(name)

        def relate(env: Env, world: World) -> bool:
            for _, place in pairs(builtin(*read_args(env))):
                world.spend()
                if receive(place, env, world):
                    return True
            return False

        def apply(env: Env, world: World) -> bool:
            args = read_args(env)
            return receive(machine.call(name, args, world) if world.mocks else builtin(*args), env, world)

        return relate if name == WALK else apply

    def _collect(self, collect: core.Collect, receive: Receiver) -> Step:
        rest = _emitter(collect.head, stops=False)
        if self._machine.enabled("comprehension-index") and (plan := plan_grouping(collect.body)):
            rows = self.solver(plan.row, plan.source)
            solve = _gathering(self._body(plan.before, grouped(plan, rows, self._body(plan.after, rest))))
        else:
            solve = _gathering(self._body(collect.body, rest))
        if collect.kind == "object":
            return lambda env, world: receive(as_object(solve(env, world)), env, world)
        kind = tuple if collect.kind == "array" else frozenset
        return lambda env, world: receive(kind([row[0] for row in solve(env, world)]), env, world)

    def _every(self, every: core.Every, then: Step) -> Step:
        read, key, value = reader(every.domain), every.key.name, every.value.name
        solve = self.solver((), every.body, one_is_enough=True)
        stops = self._machine.enabled("early-exit")

        def check(env: Env, world: World) -> bool:
            domain = read(env)
            holds = type(domain) in (tuple, Obj, frozenset)
            for env[key], env[value] in pairs(domain):
                world.spend()
                if not solve(env, world):
                    holds = False
                    if stops:
                        world.context.fire("early-exit")
                        break
            return holds and then(env, world)

        return check

    def _with(self, statement: core.With, then: Step) -> Step:
        changes = [_change(change) for change in statement.changes]
        outer = f"{_OUTER}{id(statement)}"
        inside = self._body(statement.body, lambda env, world: then(env, env[outer]))

        def enter(env: Env, world: World) -> bool:
            env[outer] = world
            for change in changes:
                world = change(env, world)
            return inside(env, world)

        return enter


def _emitter(head: Sequence[core.Term], stops: bool) -> Step:
    read = row_reader(head)

    def emit(env: Env, world: World) -> bool:
        env[_ROWS].append(read(env))
        if stops:
            world.context.fire("early-exit")
        return stops

    return emit


def _gathering(run: Step) -> Solver:
    def solve(env: Env, world: World) -> Rows:
        outer = env.get(_ROWS)
        rows: Rows = []
        env[_ROWS] = rows
        run(env, world)
        env[_ROWS] = outer
        return rows

    return solve


def _change(change: core.Patch | core.Mock) -> Callable[[Env, World], World]:
    if isinstance(change, core.Patch):
        read = reader(change.value)
        return lambda env, world: world.patched(change.root, change.path, read(env))
    function, other = change.function, change.value
    if isinstance(other, str):
        return lambda env, world: world.mocking({**world.mocks, function: other})
    read = reader(other)
    return lambda env, world: world.mocking({**world.mocks, function: core.Const(read(env))})
