"""Which outcomes the order of evaluation leaves open, for a case in which some step fails.

One evaluator here is as eager as an engine may be: it computes in full each rule that a body mentions.

The other is as lazy as one may be: past a failed step it goes on with a solution in doubt, and forgets
the failure if nothing hangs on it. That is so when a later statement refutes the solution anyway, when a
sure solution gives the same value, or when its key is not the one that was asked for. If even this
evaluator fails, every engine must.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from twinrun.builtin.rego.unknowns import has_possible_types, is_known, loosened, without_comprehension
from twinrun.languages.context import Context
from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego import core
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Value
from twinrun.reference.rego.documents import Contribution, agreed
from twinrun.reference.rego.evaluator import (
    Env,
    Evaluator,
    Terms,
    World,
    contributors,
    match_all,
    matches,
    value_of,
)
from twinrun.reference.rego.order import type_name

_DOUBT = "!"
"""In an environment: the kind of the error that it got past. No variable has this name."""


@dataclass(frozen=True)
class Latitude:
    answer: Answer | None
    """What an engine must answer if it reports no error, or None if it must report one."""
    errors: frozenset[str]
    """The kinds of error that an engine may report."""


def latitude(case: Case, fuel: int | None) -> Latitude:
    lazy = _Lazy(case, Context(fuel=fuel))
    answer = None
    with suppress(ProgramError):
        answer = lazy.answer()
    errors = lazy.met
    # OPA goes on past a failed builtin even when it is strict, and may then meet a conflict.
    for strict in {case.strict, False}:
        eager = _Eager(replace(case, strict=strict), Context(fuel=fuel))
        with _noted_in(errors):
            eager.answer()
        errors |= eager.met
    if core.CONFLICT in errors:
        with _noted_in(errors):
            _Streaming(case, Context(fuel=fuel)).answer()
    return Latitude(answer, frozenset(errors))


@contextmanager
def _noted_in(kinds: set[str]) -> Iterator[None]:
    try:
        yield
    except ProgramError as error:
        kinds.add(error.kind)


class _Eager(Evaluator):
    def __init__(self, case: Case, context: Context) -> None:
        super().__init__(case, context)
        self.met: set[str] = set()
        self._packages = {x.package[:n] for x in case.modules for n in range(len(x.package) + 1)}
        self._computed: dict[tuple[core.Node, int], World] = {}

    def solve(self, body: core.Body, env: Env, world: World) -> list[Env]:
        for statement in body:
            if isinstance(statement, core.Lookup) and statement.root == "data":
                node = self._named_by(statement.path)
                if node and (node, id(world)) not in self._computed:
                    self._computed[node, id(world)] = world
                    with _noted_in(self.met):
                        self.document(node, (), {}, world)
        return super().solve(body, env, world)

    def combined(self, node: core.Node, contributions: list[Contribution]) -> Value:
        with _noted_in(self.met):
            super().combined(node, _parts_first(contributions)[::-1])
        return super().combined(node, contributions)

    def _named_by(self, path: Terms) -> core.Node | None:
        """All the rules of the name that a reference starts with, or the package in which it gives none."""
        node: core.Node | None = self.program.root
        for step in path:
            if node and node.path in self._packages:
                if not (isinstance(step, core.Const) and isinstance(step.value, str)):
                    break
                node = node.children.get(step.value)
        return node


class _Streaming(Evaluator):
    """Hands a rule's first value on before it finds the second, so another error can precede the conflict."""

    def single(self, node: core.Node, args: list[Value], world: World) -> MaybeValue:
        for rule in node.rules:
            if values := self.chain(rule, args, world):
                return values[0]
        return super().single(node, args, world)


class _Row(NamedTuple):
    values: list[MaybeValue]
    """Undefined where a failed step should have given the value."""
    doubt: Value


class _Lazy(Evaluator):
    def __init__(self, case: Case, context: Context) -> None:
        super().__init__(case, context)
        self.met: set[str] = set()

    def _past_errors(self, work: Callable[[], list[Env]], env: Env) -> list[Env]:
        try:
            return work()
        except ProgramError as error:
            self.met.add(error.kind)
            return [env | {_DOUBT: error.kind}]

    def step(self, statement: core.Statement, env: Env, world: World) -> list[Env]:
        if _DOUBT not in env:
            found = self._past_errors(lambda: Evaluator.step(self, statement, env, world), env)
            if isinstance(statement, core.Collect) and found and _DOUBT in found[0]:
                return without_comprehension(statement, found[0])
            return found
        if not core.variables((statement,))[0] <= env.keys():
            equation = loosened(statement, env)
            if not core.variables((equation,))[0] <= env.keys():
                return [env]
            return [after for after in self.step(equation, env, world) if has_possible_types(after)]
        sure = {name: value for name, value in env.items() if name != _DOUBT}
        return [after | {_DOUBT: env[_DOUBT]} for after in self.step(statement, sure, world)]

    def data(
        self, at: core.Path, node: core.Node | None, stored: MaybeValue, path: Terms,
        result: core.Term | None, env: Env, world: World,
    ) -> list[Env]:  # fmt: skip
        return self._past_errors(
            lambda: Evaluator.data(self, at, node, stored, path, result, env, world), env
        )

    def _rows(self, head: Terms, body: core.Body, env: Env, world: World) -> list[_Row]:
        needs = [core.variables((), term)[0] for term in head]
        return [
            _Row(
                [
                    value_of(term, found) if names <= found.keys() else UNDEFINED
                    for term, names in zip(head, needs, strict=True)
                ],
                found.get(_DOUBT),
            )
            for found in self.solve(body, env, world)
        ]

    def rows(self, head: Terms, body: core.Body, env: Env, world: World) -> list[list[Value]]:
        return [_sure(row) for row in self._rows(head, body, env, world)]

    def holds(self, body: core.Body, envs: list[Env], world: World) -> bool:
        solutions = [self._rows((), body, env, world) for env in envs]
        if not all(solutions):
            return False
        for rows in solutions:
            _sure(min(rows, key=lambda row: row.doubt is not None))
        return True

    def single(self, node: core.Node, args: list[Value], world: World) -> MaybeValue:
        rows = [row for rule in node.rules for row in self._chain(rule, args, world)]
        if not rows and node.default:
            rows = self._chain(node.default, args, world)
        values = [_sure(row)[0] for row in rows if not row.doubt]
        try:
            value = agreed(values, name_of(node.path))
        finally:
            self.met.update([core.CONFLICT] * any(row.values != rows[0].values for row in rows))
        for row in rows:
            if value is UNDEFINED or row.values != [value]:
                _sure(row)
        return value

    def _chain(self, rule: core.Rule, args: list[Value], world: World) -> list[_Row]:
        """A branch that is in doubt leaves the next one in doubt too."""
        found: list[_Row] = []
        for branch in (rule, *rule.otherwise):
            for env in match_all(branch.params, args, {}):
                rows = self._rows([branch.value], branch.body, env, world)
                found += [_Row(row.values, found[0].doubt) for row in rows] if found else rows
                if any(not row.doubt for row in rows):
                    return found
        return found

    def partial(self, node: core.Node, path: Terms, env: Env, world: World) -> Value:
        wanted: list[tuple[_Row, bool]] = []
        for inner in contributors(node, path):
            for rule in inner.rules:
                if inner is node and path and not _may_give(rule, path[0], env):
                    continue
                for values, doubt in self._rows([*rule.keys, rule.value], rule.body, {}, world):
                    row = _Row([*inner.path[len(node.path) :], *values], doubt)
                    if _may_lie_on(path, row.values if rule.contains else row.values[:-1], env):
                        wanted.append((row, rule.contains))
        sure = [row.values for row, _ in wanted if not row.doubt]
        asks_for_one = bool(path) and not core.is_pattern(path[0]) and node.kind == "set"
        contributions = []
        for row, member in wanted:
            if not (row.doubt and sure and (asks_for_one or (path and row.values in sure))):
                *keys, value = _sure(row)
                contributions.append(Contribution(tuple(keys), value, member))
        return self.combined(node, _parts_first(contributions))


def _parts_first(contributions: list[Contribution]) -> list[Contribution]:
    """Where one rule gives a value and another a part of it, the order in which they are least at odds."""
    return sorted(contributions, key=lambda contribution: (-len(contribution.path), contribution.member))


def _sure(row: _Row) -> list[Value]:
    if row.doubt:
        raise ProgramError(str(row.doubt))
    return [value for value in row.values if value is not UNDEFINED]


def _may_give(rule: core.Rule, step: core.Term, env: Env) -> bool:
    """Whether the form of the rule's head leaves room for the key that is asked for."""
    if not is_known(step, env) or core.is_pattern(step):
        return True
    forms = {x.result: x.term for x in rule.body if isinstance(x, core.Match)}

    def fits(term: core.Term, key: Value) -> bool:
        match term:
            case core.Const(value):
                return value == key
            case core.Var(name) if core.Bind(name) in forms:
                return fits(forms[core.Bind(name)], key)
            case core.Build("array", items):
                return isinstance(key, tuple) and len(key) == len(items) and all(map(fits, items, key))
            case core.Build(kind, _):
                return type_name(key) == kind
        return True

    return fits((*rule.keys, rule.value)[0], value_of(step, env))


def _may_lie_on(path: Terms, keys: list[MaybeValue], env: Env) -> bool:
    for step, key in zip(path, keys, strict=False):
        if key is not UNDEFINED and is_known(step, env):
            if not (envs := matches(step, key, env)):
                return False
            env = envs[0]
    return True
