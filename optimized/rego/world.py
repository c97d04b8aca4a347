"""What compiled code runs in: the documents as `with` has left them, and what is known about them so far."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.core import Const, Path, Root
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value

Env: TypeAlias = dict[str, Any]
"""The variables of one run of a rule. Each is bound at one place, so backtracking need undo nothing."""
Step: TypeAlias = Callable[[Env, "World"], bool]
"""Runs the rest of a body on each of a statement's solutions. True means that no more are wanted."""


@dataclass(slots=True)
class World:
    context: Context
    limit: float
    """The count of work at which evaluation gives up."""
    input: MaybeValue
    data: Value
    replaced: frozenset[Path] = frozenset()
    mocks: Mapping[str, Const | str] = field(default_factory=dict)
    memo: dict[Hashable, Any] = field(default_factory=dict)
    """Cached values and indexes. They hold in this world only."""

    def spend(self) -> None:
        context = self.context
        context.work += 1
        if context.work > self.limit:
            raise LimitReached("fuel", f"the query takes more than {self.limit:,} steps")

    def patched(self, root: Root, path: Path, value: Value) -> World:
        if root == "input":
            given = _put(self.input, path, value)
            return World(self.context, self.limit, given, self.data, self.replaced, self.mocks)
        data = _put(self.data, path, value)
        return World(self.context, self.limit, self.input, data, self.replaced | {path}, self.mocks)

    def mocking(self, mocks: Mapping[str, Const | str]) -> World:
        return World(self.context, self.limit, self.input, self.data, self.replaced, mocks)


def _put(document: MaybeValue, path: Path, value: Value) -> Value:
    parents = []
    for key in path:
        parents.append(Obj(document) if type(document) is Obj else Obj())
        document = parents[-1].get(key, UNDEFINED)
    for key in reversed(path):
        parent = parents.pop()
        parent[key] = value
        value = parent
    return value
