"""Parts of a language that are imported on first use, so that a small `eval` starts quickly."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from importlib import import_module
from typing import Any, TypeVar

T = TypeVar("T")


def deferred(module: str, name: str) -> Callable[..., Any]:
    """The function called `name` in `module`."""
    load = cache(lambda: getattr(import_module(module), name))
    return lambda *arguments: load()(*arguments)


class Deferred(Sequence[T]):
    """The sequence called `name` in `module`."""

    def __init__(self, module: str, name: str) -> None:
        self._module = module
        self._name = name

    @cached_property
    def _items(self) -> Sequence[T]:
        items: Sequence[T] = getattr(import_module(self._module), self._name)
        return items

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]
