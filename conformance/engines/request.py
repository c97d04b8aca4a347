"""A case as a user's Python engine sees it, and the decorator by which such an engine declares itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from twinrun.engines.callbacks import own_copy
from twinrun.model.language import Language
from twinrun.model.named import check_name

Function = TypeVar("Function", bound=Callable[..., Any])

_DECLARATION = "__twinrun__"


class Request:
    """One case, with the fields of the protocol's `run` message."""

    def __init__(self, language: Language[Any], case: Any, without: Iterable[str] = ()) -> None:
        self._language = language
        self._case = case
        self.without = frozenset(without)
        """The switches to turn off."""

    @property
    def language(self) -> str:
        return self._language.name

    @cached_property
    def case(self) -> Any:
        """The language's own tree. That is public only for While and for a language of your own."""
        return own_copy(self._language, self._case)

    @cached_property
    def source(self) -> str:
        return self._language.show(self._case)

    @cached_property
    def ast(self) -> Any:
        return self._language.ast(own_copy(self._language, self._case))

    @cached_property
    def inputs(self) -> Mapping[str, Any]:
        return self._language.inputs(own_copy(self._language, self._case))

    def __repr__(self) -> str:
        return f"<{self.language} case\n{self.source.rstrip()}\n>"


@dataclass(frozen=True)
class Declaration:
    """What an engine says of itself."""

    features: tuple[str, ...] | None = None
    """None for those of the first release."""
    switches: tuple[str, ...] = ()
    version: str = ""
    name: str = ""


def engine(
    *, features: Iterable[str] | None = None, switches: Iterable[str] = (), version: str = "", name: str = ""
) -> Callable[[Function], Function]:
    """Declare a Python engine's name in reports, switches, and features: by default, the first release's."""
    if isinstance(features, str) or isinstance(switches, str):
        raise TypeError("features and switches are lists of names, not strings")
    if name:
        check_name(name)
    declaration = Declaration(None if features is None else tuple(features), tuple(switches), version, name)

    def declare(function: Function) -> Function:
        setattr(function, _DECLARATION, declaration)
        return function

    return declare


def declaration_of(function: object) -> Declaration:
    declaration: Declaration = getattr(function, _DECLARATION, Declaration())
    return declaration
