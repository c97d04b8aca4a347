"""Terms as closures that read them, and patterns as closures that match them."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, TypeAlias

from twinrun.languages.rego import core
from twinrun.languages.rego.values import FALSE, UNDEFINED, MaybeValue, Obj, Value
from twinrun.optimized.rego.world import Env, Step, World

Reader: TypeAlias = Callable[[Env], Value]
Matcher: TypeAlias = Callable[[Any, Env], bool]
Receiver: TypeAlias = Callable[[MaybeValue, Env, World], bool]
"""A `Step` that takes a value first."""


def reader(term: core.Term) -> Reader:
    if isinstance(term, core.Const):
        value = term.value
        return lambda env: value
    if not isinstance(term, core.Build):
        return itemgetter(term.name)
    read = row_reader(term.items)
    if term.kind == "array":
        return read
    if term.kind == "set":
        return lambda env: frozenset(read(env))

    def build(env: Env) -> Obj:
        parts = iter(read(env))
        return Obj(zip(parts, parts, strict=True))

    return build


def row_reader(terms: Sequence[core.Term]) -> Callable[[Env], tuple[Value, ...]]:
    readers = [reader(term) for term in terms]
    if len(readers) == 1:
        (only,) = readers
        return lambda env: (only(env),)
    if len(readers) == 2:
        first, second = readers
        return lambda env: (first(env), second(env))
    return lambda env: tuple([read(env) for read in readers])


def matcher(pattern: core.Term) -> Matcher:
    if isinstance(pattern, core.Bind):
        name = pattern.name

        def bind(value: Value, env: Env) -> bool:
            env[name] = value
            return True

        return bind
    if not (isinstance(pattern, core.Build) and core.is_pattern(pattern)):
        read = reader(pattern)
        return lambda value, env: value == read(env)
    if pattern.kind == "array":
        match_items, length = row_matcher(pattern.items), len(pattern.items)
        return lambda value, env: type(value) is tuple and len(value) == length and match_items(value, env)
    read_keys, match_values = row_reader(pattern.items[::2]), row_matcher(pattern.items[1::2])

    def match_object(value: Value, env: Env) -> bool:
        keys = read_keys(env)
        return (
            type(value) is Obj and value.keys() == {*keys} and match_values([value[key] for key in keys], env)
        )

    return match_object


def row_matcher(patterns: Sequence[core.Term]) -> Matcher:
    matchers = [matcher(pattern) for pattern in patterns]

    def match_row(values: Sequence[Value], env: Env) -> bool:
        for match, value in zip(matchers, values, strict=True):  # noqa: SIM110
            if not match(value, env):
                return False
        return True

    return match_row


def receiver(result: core.Term | None, then: Step) -> Receiver:
    """Goes on if a statement's value is defined, and fits what the statement wants of it."""
    if result is None:
        return lambda value, env, world: value is not UNDEFINED and value is not FALSE and then(env, world)
    if isinstance(result, core.Const):
        wanted = result.value
        return lambda value, env, world: value == wanted and then(env, world)
    if not isinstance(result, core.Bind):
        match = matcher(result)
        return lambda value, env, world: match(value, env) and then(env, world)
    name = result.name

    def bind(value: MaybeValue, env: Env, world: World) -> bool:
        env[name] = value
        return value is not UNDEFINED and then(env, world)

    return bind
