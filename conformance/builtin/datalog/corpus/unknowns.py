"""Values with holes in them, and their unification, which can be undone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from twinrun.languages.datalog.values import Record


@dataclass(eq=False, slots=True)
class Unknown:
    value: Any = None


@dataclass(frozen=True, slots=True)
class Shape:
    """A record whose fields need not be known."""

    branch: str
    fields: tuple[Any, ...]


def followed(term: Any) -> Any:
    while type(term) is Unknown and term.value is not None:
        term = term.value
    return term


def unknowns_in(terms: Sequence[Any]) -> Iterator[Unknown]:
    for term in map(followed, terms):
        if type(term) is Unknown:
            yield term
        elif type(term) is Shape:
            yield from unknowns_in(term.fields)


def value_of(term: Any) -> Any:
    """None while it has a hole."""
    if type(term := followed(term)) is not Shape:
        return None if type(term) is Unknown else term
    fields = tuple(map(value_of, term.fields))
    return None if None in fields else Record(term.branch, fields)


class Trail:
    """What has been decided, in order: values of unknowns, and additions to lists."""

    def __init__(self) -> None:
        self._done: list[Unknown | list[Any]] = []

    def mark(self) -> int:
        return len(self._done)

    def undo(self, mark: int) -> None:
        while len(self._done) > mark:
            if isinstance(last := self._done.pop(), Unknown):
                last.value = None
            else:
                last.pop()

    def add(self, items: list[Any], item: object) -> None:
        items.append(item)
        self._done.append(items)

    def unify(self, lefts: Sequence[Any], rights: Sequence[Any]) -> bool:
        """After a failure, the caller undoes what was decided on the way."""
        if len(lefts) != len(rights):
            return False
        return all(self._unify(followed(a), followed(b)) for a, b in zip(lefts, rights, strict=True))

    def _unify(self, left: Any, right: Any) -> bool:
        if left is right:
            return True
        if type(right) is Unknown:
            left, right = right, left
        if type(left) is Unknown:
            if left in unknowns_in([right]):
                return False
            left.value = right
            self._done.append(left)
            return True
        if isinstance(left, Shape | Record) and isinstance(right, Shape | Record):
            return left.branch == right.branch and self.unify(left.fields, right.fields)
        return bool(left == right)
