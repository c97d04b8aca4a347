"""Runs a policy on traced values, and notes which way each statement went.

This only guides the search, so it may cut corners: it knows no conflict, and stops a body at a few solutions.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeAlias

from twinrun.generators.rego.inputs import edits
from twinrun.generators.rego.inputs.inverses import Builtins, applied
from twinrun.generators.rego.inputs.traced import (
    Inputs,
    Traced,
    array,
    collection,
    defined,
    document,
    keys_of,
    mapping,
    put,
    under,
)
from twinrun.languages.rego import core
from twinrun.languages.rego.values import FALSE, UNDEFINED, MaybeValue, Obj, Value

Env: TypeAlias = dict[str, Traced]
Rows: TypeAlias = list[list[Traced]]

_MOST_SOLUTIONS = 40
_MOST_STEPS = 5_000
_NOTHING = Traced(UNDEFINED)


class Way(NamedTuple):
    """One way that one place in the policy can go."""

    caller: int
    """The call through which a function was entered, or 0."""
    site: int
    outcome: object


class Tracer:
    """One run, on one input."""

    def __init__(self, program: core.Program, builtins: Builtins, given: MaybeValue, data: Value) -> None:
        self._program = program
        self._builtins = builtins
        self._input = document(given)
        self._data = data
        self._mocks: dict[str, Traced | str] = {}
        self._memo: dict[core.Node, Traced] = {}
        self._caller = 0
        self.ways: dict[Way, Callable[[], Inputs]] = {}
        """For each way that was taken, the edits that may lead to others."""
        self.replacements: list[tuple[MaybeValue, Value]] = []
        """The input and the data inside each `with`."""
        self.steps = 0

    def _note(self, site: object, outcome: object, propose: Callable[[], Inputs]) -> None:
        self.ways.setdefault(Way(self._caller, id(site), outcome), propose)

    def rows(self, rule: core.Rule, args: Sequence[Traced] = ()) -> Rows:
        """The keys and the value in each solution of the first branch that has any."""
        for branch in (rule, *rule.otherwise):
            env: Env | None = {}
            for param, arg in zip(branch.params, args, strict=False):
                env = None if env is None else self._match(param, param, arg, env)
            if env is not None and (rows := self._heads((*branch.keys, branch.value), branch.body, env)):
                return rows
        return []

    def _heads(self, head: Sequence[core.Term], body: core.Body, env: Env) -> Rows:
        return [[self._term(term, solution) for term in head] for solution in self._solve(body, env)]

    def _solve(self, body: core.Body, env: Env) -> list[Env]:
        envs = [env]
        for statement in body:
            self.steps += len(envs)
            if not envs or self.steps > _MOST_STEPS:
                return []
            envs = list(islice((y for x in envs for y in self._step(statement, x)), _MOST_SOLUTIONS))
        return envs

    def _step(self, statement: core.Statement, env: Env) -> list[Env]:
        match statement:
            case core.Lookup(_, root, path):
                if root == "data":
                    return list(self._stored(statement, self._program.root, self._data, path, env))
                start = self._input if isinstance(root, str) else self._term(root, env)
                return list(self._walk(statement, start, path, env))
            case core.Call(result, "walk", (arg,)):
                places = _places(self._term(arg, env))
                return [
                    x for place in places if (x := self._match(statement, result, place, env)) is not None
                ]
            case core.Call(result, function, args):
                value = self._call(statement, function, [self._term(arg, env) for arg in args])
            case core.Match(result, term):
                value = self._term(term, env)
            case core.Collect(result, kind, head, body):
                value = _collected(kind, self._heads(head, body, env))
                self._note(head, min(len(value.parts or ()), 2), list)
            case core.Not(body):
                return [] if self._solve(body, env) else [env]
            case core.Every(key, item, domain, body):
                whole = self._term(domain, env)
                cases = [
                    env | {key.name: whole.key(k), item.name: whole.item(k)} for k in keys_of(whole.value)
                ]
                held = [bool(self._solve(body, case)) for case in cases]
                self._note(
                    statement, (min(len(held), 2), any(held), all(held)), partial(edits.resized, whole)
                )
                return [env] if all(held) and isinstance(whole.value, tuple | frozenset | Obj) else []
            case core.With():
                return self._with(statement, env)
        after = self._match(statement, result, value, env)
        return [] if after is None else [after]

    def _term(self, term: core.Term, env: Env) -> Traced:
        if isinstance(term, core.Const):
            return Traced(term.value)
        if not isinstance(term, core.Build):
            return env[term.name]
        items = [self._term(item, env) for item in term.items]
        if term.kind == "object":
            return mapping(zip(map(defined, items[::2]), items[1::2], strict=True))
        return array(items) if term.kind == "array" else collection(items)

    def _match(self, site: object, pattern: core.Term | None, found: Traced, env: Env) -> Env | None:
        value = found.value
        if pattern is None:
            truth = value if value in (UNDEFINED, FALSE) else True
            self._note(site, truth, partial(edits.flipped, found))
            return env if truth is True else None
        if isinstance(pattern, core.Bind):
            if found.source or value is UNDEFINED:
                self._note(site, value is UNDEFINED, partial(edits.toggled, found))
            return None if value is UNDEFINED else env | {pattern.name: found}
        if not (isinstance(pattern, core.Build) and core.is_pattern(pattern)):
            other = self._term(pattern, env)
            self._note(site, edits.closeness(found, other), partial(edits.equated, found, other))
            return env if value == other.value else None
        is_array = pattern.kind == "array"
        parts = pattern.items if is_array else pattern.items[1::2]
        keys: list[Value] = (
            [*range(len(parts))] if is_array else [defined(self._term(x, env)) for x in pattern.items[::2]]
        )
        fits = isinstance(value, tuple if is_array else Obj) and set(keys_of(value)) == set(keys)
        self._note(site, fits, partial(edits.shaped, found, keys))
        after = env if fits else None
        for key, part in zip(keys, parts, strict=True):
            after = None if after is None else self._match(part, part, found.item(key), after)
        return after

    def _walk(self, lookup: core.Lookup, at: Traced, path: Sequence[core.Term], env: Env) -> Iterator[Env]:
        for index, step in enumerate(path):
            if isinstance(step, core.Const):
                at = at.item(step.value)
            elif core.is_pattern(step):
                keys = keys_of(at.value)
                self._note(step, min(len(keys), 2), partial(edits.resized, at))
                # Where there is nothing to visit, the rest of the path still tells what a member should be.
                for key in keys or ([0] if at.source else []):
                    if (after := self._match(lookup.path, step, at.key(key), env)) is not None:
                        yield from self._walk(lookup, at.item(key), path[index + 1 :], after)
                return
            else:
                wanted = self._term(step, env)
                self._note(step, edits.position(wanted, at), partial(edits.keyed, wanted, at))
                at = at.item(defined(wanted))
        if (after := self._match(lookup, lookup.result, at, env)) is not None:
            yield after

    def _stored(
        self,
        lookup: core.Lookup,
        node: core.Node | None,
        stored: MaybeValue,
        path: Sequence[core.Term],
        env: Env,
    ) -> Iterator[Env]:
        while node and node.kind == "package" and path and not core.is_pattern(path[0]):
            key, path = defined(self._term(path[0], env)), path[1:]
            node, stored = node.children.get(key), under(stored, key)
        return self._walk(lookup, self._document(node) if node else Traced(stored), path, env)

    def _document(self, node: core.Node) -> Traced:
        if node not in self._memo:
            caller, self._caller = self._caller, 0
            self._memo[node] = self._computed(node)
            self._caller = caller
        return self._memo[node]

    def _computed(self, node: core.Node) -> Traced:
        if node.kind in ("complete", "function"):
            return self._single(node, ()) if node.kind == "complete" else _NOTHING
        rows = [row for rule in node.rules for row in self.rows(rule)]
        if node.kind == "set":
            return _collected("set", rows)
        below = [(key, self._document(child)) for key, child in node.children.items()]
        whole = _assembled(rows, contains=bool(node.rules) and node.rules[0].contains)
        return mapping([*(whole.parts or {}).items(), *[x for x in below if x[1].value is not UNDEFINED]])

    def _single(self, node: core.Node, args: Sequence[Traced]) -> Traced:
        found = [self.rows(rule, args) for rule in node.rules]
        if found[1:]:  # A definition shows only where no other one holds.
            self._note(node, tuple(map(bool, found)) if sum(map(bool, found)) < 2 else None, list)
        rows = next(filter(None, found), None) or (node.default and self.rows(node.default, args))
        return rows[0][-1] if rows else _NOTHING

    def _call(self, call: core.Call, function: str, args: list[Traced]) -> Traced:
        if isinstance(mock := self._mocks.get(function, function), Traced):
            return mock
        if node := self._program.functions.get(mock):
            caller, self._caller = self._caller, id(call)
            mocks, self._mocks = self._mocks, self._mocks if mock == function else {}
            value = self._single(node, args)
            self._caller, self._mocks = caller, mocks
            return value
        result = applied(self._builtins, mock, args)
        self._note(call.args, edits.outcome(mock, args, result), partial(edits.for_call, mock, args, result))
        return result

    def _with(self, statement: core.With, env: Env) -> list[Env]:
        before = self._input, self._data, self._mocks, self._memo
        self._memo = {}
        for change in statement.changes:
            value = change.value if isinstance(change.value, str) else self._term(change.value, env)
            if isinstance(change, core.Mock) or isinstance(value, str):
                self._mocks = self._mocks | {getattr(change, "function", ""): value}
            elif change.root == "input":
                self._input = (
                    Traced(_patched(self._input.value, change.path, value.value)) if change.path else value
                )
            else:
                self._replace(change.path, value)
        self.replacements.append((self._input.value, self._data))
        solutions = self._solve(statement.body, env)
        self._input, self._data, self._mocks, self._memo = before
        return solutions

    def _replace(self, path: core.Path, value: Traced) -> None:
        node: core.Node | None = self._program.root
        for key in path:
            node = node and node.children.get(key)
        if node:
            self._memo[node] = value
        else:
            self._data = defined(Traced(_patched(self._data, path, value.value)))


def _places(whole: Traced) -> list[Traced]:
    """The pairs of a path and a value that `walk` gives."""
    places: list[tuple[list[Traced], Traced]] = [([], whole)]
    for path, at in places:
        if len(places) < _MOST_SOLUTIONS:
            places += [([*path, at.key(key)], at.item(key)) for key in keys_of(at.value)]
    return [array([array(path), at]) for path, at in places]


def _patched(holder: MaybeValue, path: core.Path, value: MaybeValue) -> MaybeValue:
    return put(holder, path[0], _patched(under(holder, path[0]), path[1:], value)) if path else value


def _collected(kind: str, rows: Rows) -> Traced:
    if kind == "object":
        return _assembled(rows, contains=False)
    return (array if kind == "array" else collection)([row[-1] for row in rows])


def _assembled(rows: Rows, contains: bool) -> Traced:
    """Each row is a path of keys and then a value, or a member of the set there."""
    if rows and len(rows[0]) == 1:
        return collection([row[-1] for row in rows]) if contains else rows[0][0]
    groups: dict[Value, Rows] = {}
    for key, *rest in rows:
        groups.setdefault(defined(key), []).extend([rest] if rest else [])
    return mapping([(key, _assembled(group, contains)) for key, group in groups.items()])
