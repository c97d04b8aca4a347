"""Building blocks for a language's reduction steps."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from twinrun.languages.tree import field_names, node_count, nodes

T = TypeVar("T")


def deletions(items: tuple[T, ...], least: int = 0) -> Iterator[tuple[T, ...]]:
    """The tuple without one run of items, long runs first, as delta debugging tries them."""
    run = len(items) - least
    while run > 0:
        for start in range(0, len(items), run):
            yield items[:start] + items[start + run :]
        run //= 2


def rewrites(tree: T, simpler: Callable[[Any], Iterable[Any]]) -> Iterator[T]:
    """Every tree that results from replacing one node by one of `simpler(node)`, outer nodes first."""
    kind: type = type(tree)
    whole: Any = tree
    if (names := field_names(kind)) is not None:
        yield from simpler(tree)
        for name in names:
            for part in rewrites(getattr(tree, name), simpler):
                yield dataclasses.replace(whole, **{name: part})
    elif kind is tuple:
        for index, item in enumerate(whole):
            for part in rewrites(item, simpler):
                yield whole[:index] + (part,) + whole[index + 1 :]  # noqa: RUF005 (keeps the type of `tree`)


def structural_steps(tree: T) -> Iterator[T]:
    """Steps that need no knowledge of the language: hoist a part, drop items, move integers towards 0.

    Many of the results are ill-formed. The reducer drops those that the printer, parser or reference refuses.
    """
    yield from rewrites(tree, _structurally_simpler)
    # A part that only computes a number can give way to the number. Then one bug has fewer smallest cases.
    if numerals := _numerals(tree):
        yield from rewrites(tree, lambda node: numerals if node_count(node) > 1 else ())


def _numerals(tree: object) -> list[Any]:
    """Small values of the first leaf that holds only an integer."""
    for node in nodes(tree):
        kind: type = type(node)
        names = field_names(kind) or ()
        if len(names) == 1 and type(getattr(node, names[0])) is int:
            return [dataclasses.replace(node, **{names[0]: n}) for n in (0, 1, -1, 2, -2, 3, -3)]
    return []


def _structurally_simpler(node: Any) -> Iterator[Any]:
    kind: type = type(node)
    parts = {name: getattr(node, name) for name in field_names(kind) or ()}
    for part in parts.values():
        yield from filter(dataclasses.is_dataclass, part if isinstance(part, tuple) else (part,))
    for name, part in parts.items():
        smaller: Iterable[Any] = ()
        if isinstance(part, tuple):
            smaller = deletions(part)
        elif type(part) is int:
            smaller = [
                n
                for n in (0, 1, -1, int(part / 2) if abs(part) < 1 << 53 else part >> 32)
                if abs(n) < abs(part)
            ]
        for replacement in smaller:
            yield dataclasses.replace(node, **{name: replacement})
