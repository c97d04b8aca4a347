"""Parts of a language that are imported on first use, so that a small `eval` starts quickly."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from importlib import import_module
from typing import Any, TypeVar

T = TypeVar("T")


def deferred(module: str, name: str) -> Callable[..., Any]:
    """The function called `name` in `module`."""
    load = cache(partial(_imported, module, name))
    return lambda *arguments: load()(*arguments)


class Lazy(Sequence[T]):
    """A sequence that is made when it is first read."""

    def __init__(self, make: Callable[[], Sequence[T]]) -> None:
        self._make = make

    @cached_property
    def _items(self) -> Sequence[T]:
        return self._make()

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]


class Deferred(Lazy[T]):
    """The sequence called `name` in `module`."""

    def __init__(self, module: str, name: str) -> None:
        super().__init__(partial(_imported, module, name))


def _imported(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
