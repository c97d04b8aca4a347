"""The builtins that go through nested values: `walk`, subsets, JSON paths and patches, and graphs."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any, TypeAlias

from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR, Path
from twinrun.languages.rego.limits import allow_items
from twinrun.languages.rego.values import UNDEFINED, Obj, Value
from twinrun.optimized.rego.hash_lookup import item
from twinrun.optimized.rego.ordering import pairs

_Trie: TypeAlias = dict[Value, "_Trie | None"]
"""None where a path ends."""

_INDEX = re.compile(r"(?!0.)[-+]?\d{1,18}", re.ASCII)
_NEEDS = {
    "add": "value",
    "remove": "path",
    "replace": "value",
    "move": "from",
    "copy": "from",
    "test": "value",
}


def walk(value: Value) -> Value:
    found: list[Value] = []
    steps = 0

    def visit(path: Path, part: Value) -> None:
        nonlocal steps
        allow_items(steps := steps + len(path))
        found.append((path, part))
        for key, inner in pairs(part):
            visit((*path, key), inner)

    visit((), value)
    return tuple(found)


def subset(whole: Any, part: Any) -> bool:
    if type(whole) is tuple and type(part) is frozenset:
        return part.issubset(whole)
    if type(whole) is not type(part):
        raise ProgramError(TYPE_ERROR, "the operands must be of one type, or an array and a set")
    return _within(part, whole)


def _within(part: Any, whole: Any) -> bool:
    kind = type(part)
    if kind is not type(whole) or kind not in (Obj, tuple, frozenset):
        return bool(part == whole)
    if kind is Obj:
        return all([key in whole and _within(inner, whole[key]) for key, inner in part.items()])
    if kind is frozenset:
        return bool(part <= whole)
    return not part or any(x == part[0] and whole[at : at + len(part)] == part for at, x in enumerate(whole))


def _steps(path: Value) -> Path:
    if type(path) is tuple:
        return path
    if type(path) is not str:
        raise ProgramError(TYPE_ERROR, "a path must be a string or an array")
    parts = path.lstrip("/").split("/") if path else ()
    return tuple([re.sub("~[01]", lambda escape: "~/"[escape[0] == "~1"], part) for part in parts])


def trie(paths: Iterable[Value]) -> _Trie:
    root: _Trie = {}
    for path in filter(None, [*map(_steps, paths)]):
        node: _Trie | None = root
        for step in path[:-1]:
            node = None if node is None else node.setdefault(step, {})
        if node is not None:
            node[path[-1]] = None
    return root


def pruned(value: Any, paths: _Trie, keeps: bool) -> Any:
    """With only what the paths lead to, or else without it."""
    kind = type(value)
    if kind not in (Obj, tuple, frozenset):
        return value
    kept = Obj()
    for key, inner in pairs(value):
        name = str(key) if kind is tuple else key
        if below := paths.get(name):
            kept[key] = pruned(inner, below, keeps)
        elif (name in paths) == keeps:
            kept[key] = inner
    return kept if kind is Obj else kind(kept.values())


def _refused(reason: str) -> ProgramError:
    return ProgramError(BUILTIN_ERROR, reason)


def _position(array: tuple[Value, ...], step: Value) -> int:
    whole = type(step) is int or (isinstance(step, Decimal) and step == step.to_integral_value())
    index = len(array) if step == "-" else -1
    if isinstance(step, int | Decimal | str) and (
        whole or (isinstance(step, str) and _INDEX.fullmatch(step))
    ):
        index = int(step)
    if not 0 <= index <= len(array):
        raise _refused("a step into an array must be an index of it")
    return index


def _trail(value: Any, path: Path) -> list[Any]:
    """The values along a path, from the whole to the one at its end."""
    trail = [value]
    for step in path:
        value = item(value, _position(value, step) if type(value) is tuple else step)
        if value is UNDEFINED:
            raise _refused("the path leads to nothing")
        trail.append(value)
    return trail


def _spliced(value: Any, path: Path, removes: bool, added: tuple[Value, ...]) -> Value:
    """Removes what is at the path, or adds one value there, or both. Then rebuilds each holder of it."""
    holders = _trail(value, path if removes else path[:-1])[: len(path)]
    if holders and type(holders[-1]) is frozenset and added not in ((), path[-1:]):
        raise _refused("a member of a set is its own key")
    for holder, step in zip(reversed(holders), reversed(path), strict=True):
        if type(holder) is tuple:
            at = _position(holder, step)
            holder = holder[:at] + added + holder[at + removes :]
        elif type(holder) is frozenset:
            holder = holder.difference([step]).union(added)
        elif type(holder) is Obj:
            holder = Obj(holder)
            holder.pop(step, None)
            holder.update([(step, new) for new in added])
        else:
            raise _refused("nothing can be added to a scalar")
        removes, added = True, (holder,)
    return added[0] if added else None


def patch(value: Value, operations: tuple[Value, ...]) -> Value:
    for fields in operations:
        if type(fields) is not Obj or type(op := fields.get("op")) is not str or "path" not in fields:
            raise _refused("an operation must be an object with `op` and `path`")
        path = _steps(fields["path"])
        if _NEEDS.get(op, ()) not in fields or (op == "remove" and not path):
            raise _refused("an operation is invalid")
        if op == "test":
            if _trail(value, path)[-1] != fields["value"]:
                raise _refused("a test fails")
        elif op in ("move", "copy"):
            moved = _trail(value, origin := _steps(fields["from"]))[-1]
            value = _spliced(
                _spliced(value, origin, True, ()) if op == "move" else value, path, False, (moved,)
            )
        else:
            value = _spliced(value, path, op != "add", () if op == "remove" else (fields["value"],))
    return value


def _edges(graph: Obj, vertex: Value) -> Collection[Value]:
    edges = graph[vertex]
    return edges if isinstance(edges, tuple | frozenset) else ()


def reachable(graph: Obj, initial: Collection[Value]) -> Value:
    reached: set[Value] = set()
    frontier = set(initial)
    while frontier := {vertex for vertex in frontier - reached if vertex in graph}:
        reached |= frontier
        frontier = {other for vertex in frontier for other in _edges(graph, vertex)}
    return frozenset(reached)


def reachable_paths(graph: Obj, initial: Collection[Value]) -> Value:
    found, steps = set(), 0
    stack: list[Path] = [(vertex,) for vertex in initial if vertex in graph]
    while stack:
        path = stack.pop()
        if not (edges := _edges(graph, path[-1])):
            found.add(path)
        for other in edges:
            if (len(path) > 1 and other in path) or other not in graph:
                found.add(path)
            else:
                allow_items(steps := steps + len(path))
                stack.append((*path, other))
    return frozenset(found)
