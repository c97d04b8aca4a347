"""Runs statements ahead of any decision, within a budget that is linear in the policy and its data."""

from contextlib import suppress
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

from twinrun.languages.context import Context
from twinrun.languages.outcome import Stop
from twinrun.languages.rego import core
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import UNDEFINED, Obj, Value, parts_of
from twinrun.optimized.rego.binding_times import BindingTimes
from twinrun.optimized.rego.builtins import NUMERAL
from twinrun.optimized.rego.compiler import Compiler, Solver
from twinrun.optimized.rego.definitions import Definitions
from twinrun.optimized.rego.effects import is_cheap, outputs
from twinrun.optimized.rego.machine import Machine, Rows
from twinrun.optimized.rego.world import Env, World

_WORK_PER_PART = 40
"""For each value in the data, each name in the policy and each statement of a rule that is specialized."""
_SPARE_WORK = 2000


class Solved(NamedTuple):
    names: list[str]
    rows: Rows
    """The values of those variables in each solution."""
    rest: core.Body
    """The part of the statement that is still to do."""


@dataclass(slots=True)
class _Plan:
    """A statement, to be run when its variables are known, and what is left to do after it."""

    statement: core.Statement
    reads: set[str]
    rest: core.Body = ()
    compiled: tuple[list[str], Solver] | None = None
    scans: bool = False
    """Whether it may take as long as its operands or result are large. No decision may ever need it."""


class StaticEvaluator:
    def __init__(
        self, program: core.Program, case: Case, times: BindingTimes, without: frozenset[str], used: set[str]
    ) -> None:
        self._root = program.root
        self._times = times
        self.machine = Machine(program, case.strict, without, attrgetter("rules"), used, Definitions)
        self._compiler = Compiler(self.machine)
        parts = len(parts_of(case.data)) + len(program.root.subtree())
        self.world = World(Context(fired=used), _SPARE_WORK + _WORK_PER_PART * parts, UNDEFINED, case.data)
        # Each entry holds its statement, so that no other can take that one's identity.
        self._plans: dict[int, tuple[core.Statement, list[_Plan]]] = {}
        self._literal: dict[tuple[int, tuple[bool, ...]], bool] = {}

    def allow(self, statements: int) -> None:
        """Adds a rule's own share, which it has even after others have spent all the rest."""
        self.world.limit = max(self.world.limit, self.world.context.work) + _WORK_PER_PART * statements

    def solved(self, statement: core.Statement, known: Env) -> Solved | None:
        """None if the statement must wait for a decision. One that fails does, to fail when it is reached."""
        if id(statement) not in self._plans:
            self._plans[id(statement)] = statement, self._planned(statement)
        for plan in self._plans[id(statement)][1]:
            if plan.reads <= known.keys():
                if plan.compiled is None:
                    names = sorted(outputs(plan.statement))
                    plan.compiled = names, self._compiler.solver([*map(core.Var, names)], (plan.statement,))
                    plan.scans = isinstance(statement, core.Call) and not is_cheap(statement)
                names, solve = plan.compiled
                env = {name: known[name] for name in plan.reads}
                rows = self._rows(solve, env)
                if plan.scans:
                    # By now the variables hold the result too.
                    self.world.context.work += sum([len(x) for x in env.values() if type(x) in (tuple, Obj)])
                return None if rows is None else Solved(names, rows, plan.rest)
        return None

    def _planned(self, statement: core.Statement) -> list[_Plan]:
        """The whole statement, and else all of it but the comparison of its value with an unknown one."""
        if not self._times.is_fixed(statement):
            return []
        plans = [_Plan(statement, core.variables((statement,))[0])]
        if isinstance(statement, (core.Lookup, core.Call)) and isinstance(
            statement.result, (core.Var, core.Build)
        ):
            name = f"#{len(self._plans)}"
            fetch = replace(statement, result=core.Bind(name))
            plans.append(
                _Plan(fetch, core.variables((fetch,))[0], (core.Match(statement.result, core.Var(name)),))
            )
        return plans

    def _rows(self, solve: Solver, env: Env) -> Rows | None:
        with suppress(Stop):
            return solve(env, self.world)
        return None

    def rooted(self, lookup: core.Lookup) -> core.Lookup | None:
        """A lookup under `data` as one in a constant: the value at the steps of its path that are known."""
        node: core.Node | None = self._root
        length = 0
        while length < len(lookup.path) and isinstance(step := lookup.path[length], core.Const):
            length += 1
            if node and node.kind == "package":
                node = node.children.get(step.value)
        fetch, rest = core.Lookup(core.Bind("value"), "data", lookup.path[:length]), lookup.path[length:]
        if (node and node.kind == "package") or not self._times.is_fixed(fetch):
            return None
        rows = self._rows(self._compiler.solver([core.Var("value")], (fetch,)), {})
        if not rows or (node is None and not self._is_literal(rows[0][0], rest)):
            return None
        return core.Lookup(lookup.result, core.Const(rows[0][0]), rest)

    def _is_literal(self, stored: Value, path: tuple[core.Term, ...]) -> bool:
        """Whether no step can take a number for its numeral, as one into stored data would."""
        patterns = tuple(map(core.is_pattern, path))
        if (key := (id(stored), patterns)) not in self._literal:
            level, literal = [stored], True
            for is_pattern in patterns:
                literal = literal and (is_pattern or not any(map(_converts, level)))
                level = [part for value in level for part in _children(value)]
            self._literal[key] = literal
        return self._literal[key]


def _converts(value: Value) -> bool:
    if type(value) is Obj:
        return any(isinstance(key, str) and NUMERAL.fullmatch(key) for key in value)
    return isinstance(value, (tuple, frozenset))


def _children(value: Value) -> list[Value]:
    if type(value) is Obj:
        return [*value.values()]
    return [*value] if isinstance(value, (tuple, frozenset)) else []
