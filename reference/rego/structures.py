"""The builtins that go through nested values: `walk`, subsets, JSON paths and patches, and graphs."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeAlias

from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR, Path
from twinrun.languages.rego.limits import allow_items
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.reference.rego.order import ascending, entries, under

Pairs: TypeAlias = Sequence[tuple[Value, Value]]


def places(value: Value) -> tuple[Value, ...]:
    """Each path with the value there, a whole before its parts."""
    found: list[Value] = []
    pending: list[tuple[Path, Value]] = [((), value)]
    steps = 0
    while pending:
        path, part = pending.pop()
        allow_items(steps := steps + len(path))
        found.append((path, part))
        pending += [((*path, key), item) for key, item in reversed(entries(part))]
    return tuple(found)


def includes(whole: MaybeValue, part: Value) -> bool:
    match whole, part:
        case Obj(), Obj():
            return all([includes(under(whole, key), item) for key, item in entries(part)])
        case frozenset(members), frozenset(wanted):
            return wanted <= members
        case tuple(items), tuple(run):
            return any(items[start : start + len(run)] == run for start in range(len(items) + 1))
    return whole == part


def _rebuilt(like: Value, pairs: Pairs) -> Value:
    items = [item for _, item in pairs]
    return (
        Obj(pairs) if isinstance(like, Obj) else tuple(items) if isinstance(like, tuple) else frozenset(items)
    )


def path_of(written: Value) -> Path:
    if isinstance(written, tuple):
        return written
    if not isinstance(written, str):
        raise ProgramError(TYPE_ERROR, "a path must be a string or an array")
    steps = written.lstrip("/").split("/") if written else []
    return tuple([step.replace("~1", "/").replace("~0", "~") for step in steps])


def selected(value: Value, paths: list[Path], keep: bool) -> Value:
    """With only what the paths lead to, or else without it. They name an array's items by numerals."""
    if not isinstance(value, tuple | frozenset | Obj):
        return value
    pairs = []
    for key, item in entries(value):
        rests = [path[1:] for path in paths if path[:1] == (str(key) if isinstance(value, tuple) else key,)]
        if rests and () not in rests:
            pairs.append((key, selected(item, rests, keep)))
        elif bool(rests) == keep:
            pairs.append((key, item))
    return _rebuilt(value, pairs)


def _bad_patch(message: str) -> ProgramError:
    return ProgramError(BUILTIN_ERROR, message)


def _key(holder: Value, step: Value) -> Value:
    if not isinstance(holder, tuple):
        return step
    if step == "-":
        return len(holder)
    if isinstance(step, str) and re.fullmatch(r"0|[1-9][0-9]{0,17}|[-+][0-9]{1,18}", step):
        return int(step)
    if isinstance(step, int | Decimal) and step == int(step):
        return int(step)
    raise _bad_patch("a step into an array must be an index")


def _found(value: Value, path: Path) -> Value:
    for step in path:
        if (item := under(value, _key(value, step))) is UNDEFINED:
            raise _bad_patch("the path leads to nothing")
        value = item
    return value


def _edited(value: Value, path: Path, new: MaybeValue) -> Value:
    """With `new` added at the path or, if that is undefined, with what is there removed."""
    if not path:
        return None if new is UNDEFINED else new
    key, pairs = _key(value, path[0]), entries(value)
    if path[1:]:
        inner = _edited(_found(value, path[:1]), path[1:], new)
        return _rebuilt(value, [(k, inner if k == key else item) for k, item in pairs])
    if new is UNDEFINED:
        _found(value, path)
        return _rebuilt(value, [(k, item) for k, item in pairs if k != key])
    if isinstance(value, tuple) and isinstance(key, int) and 0 <= key <= len(value):
        return (*value[:key], new, *value[key:])
    if isinstance(value, Obj) or (isinstance(value, frozenset) and key == new):
        return _rebuilt(value, [*pairs, (key, new)])
    raise _bad_patch("nothing can be added at the path")


def patched(value: Value, operation: Value) -> Value:
    match operation:
        case {"op": "add", "path": path, "value": new}:
            return _edited(value, path_of(path), new)
        case {"op": "remove", "path": path} if path_of(path):
            return _edited(value, path_of(path), UNDEFINED)
        case {"op": "replace", "path": path, "value": new}:
            return _edited(_edited(value, path_of(path), UNDEFINED), path_of(path), new)
        case {"op": "move" | "copy" as op, "path": path, "from": origin}:
            target, source = path_of(path), path_of(origin)
            moved = _found(value, source)
            return _edited(_edited(value, source, UNDEFINED) if op == "move" else value, target, moved)
        case {"op": "test", "path": path, "value": wanted} if _found(value, path_of(path)) == wanted:
            return value
        case {"op": str(), "path": path}:
            path_of(path)
    raise _bad_patch("an operation is invalid, or its test fails")


def _neighbours(graph: Obj, vertex: Value) -> list[Value]:
    edges = graph[vertex]
    return ascending(edges) if isinstance(edges, tuple | frozenset) else []


def reachable(graph: Obj, initial: Sequence[Value]) -> Value:
    reached = [vertex for vertex in initial if vertex in graph]
    for vertex in reached:
        reached += {other for other in _neighbours(graph, vertex) if other in graph and other not in reached}
    return frozenset(reached)


def reachable_paths(graph: Obj, initial: Sequence[Value]) -> Value:
    """A path ends where an edge leaves the graph or leads back, or there is none. The first step may loop."""
    ended, steps = set(), 0
    paths: list[Path] = [(vertex,) for vertex in initial if vertex in graph]
    for path in paths:
        neighbours = _neighbours(graph, path[-1])
        onward = [other for other in neighbours if other in graph and (other not in path or not path[1:])]
        if not neighbours or onward != neighbours:
            ended.add(path)
        allow_items(steps := steps + len(path) * len(onward))
        paths += [(*path, other) for other in onward]
    return frozenset(ended)
