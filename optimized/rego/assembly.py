"""Builds objects from the rows of comprehensions and rules, and notices their conflicts."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego.core import CONFLICT, Const, Path, Term
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.values import Obj, Value


def conflict(subject: str, one: Value, other: Value) -> ProgramError:
    return ProgramError(
        CONFLICT, f"{subject} has two values: {show_value(one)[:80]} and {show_value(other)[:80]}"
    )


def as_object(rows: Iterable[tuple[Value, ...]]) -> Obj:
    built = Obj()
    for key, value in rows:
        if built.setdefault(key, value) != value:
            raise conflict(f"the key {show_value(key)[:80]} of an object comprehension", built[key], value)
    return built


Contribution: TypeAlias = tuple[Path, Value, bool]
"""A path in an object, a value, and whether that is only a member of the set there."""


class Clash(ProgramError):
    """A conflict inside the object of a rule. As in OPA, it is no error for a reference to another key."""

    def __init__(self, owner: Path, contributions: list[Contribution], at: Path) -> None:
        super().__init__(CONFLICT, f"{name_of(owner)} has two values under {show_value(at)[:80]}")
        self.owner = owner
        self._contributions = contributions

    def narrowed(self, path: Sequence[Term]) -> Value:
        """The part of the object that the constants of this path lead to. It may clash in its turn."""
        wanted = [
            each
            for each in self._contributions
            if all(step.value == key for step, key in zip(path, each[0], strict=False) if type(step) is Const)
        ]
        return assembled(self.owner, wanted)


def assembled(owner: Path, contributions: list[Contribution]) -> Value:
    draft = _Draft(lambda at: Clash(owner, contributions, at))
    for path, value, is_member in contributions:
        (draft.add if is_member else draft.put)(path, value)
    return draft.finished()


class _Draft:
    """An object under construction. Its open parts are plain dicts and sets, which no value is."""

    def __init__(self, clash: Callable[[Path], Clash]) -> None:
        self._clash = clash
        self._root: dict[Value, Any] = {}

    def put(self, path: Path, value: Value) -> None:
        if _closed(self._parent(path).setdefault(path[-1], value)) != value:
            raise self._clash(path)

    def add(self, path: Path, member: Value) -> None:
        parent = self._parent(path)
        held = parent.setdefault(path[-1], set())
        if type(held) is frozenset:
            held = parent[path[-1]] = set(held)
        if type(held) is not set:
            raise self._clash(path)
        held.add(member)

    def finished(self) -> Value:
        return _closed(self._root)

    def _parent(self, path: Path) -> dict[Value, Any]:
        parent = self._root
        for key in path[:-1]:
            parent = parent.setdefault(key, {})
            if type(parent) is not dict:
                raise self._clash(path)
        return parent


def _closed(part: Any) -> Value:
    if type(part) is dict:
        return Obj({key: _closed(inner) for key, inner in part.items()})
    return frozenset(part) if type(part) is set else part
