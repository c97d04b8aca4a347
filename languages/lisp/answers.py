"""What an engine returns, in a form that does not depend on how it holds values.

`Outcome.value` is the result as printed, or None if the program is empty or called `(exit 0)`.
`Outcome.internals` is a `Snapshot`. It is taken for a result or an error, and only in a run that has fuel.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from twinrun.languages.lisp.errors import Exit
from twinrun.languages.lisp.printer import show_datum
from twinrun.languages.lisp.syntax import BUILTINS, SPECIAL_FORMS, Text
from twinrun.languages.outcome import Outcome

EXIT = "exit "
"""With the status after it, the kind of the error with which `exit` ends a program, unless that is 0."""


class Cell(NamedTuple):
    """A pair: what tells it from every other, and its two values as the engine holds them."""

    identity: Hashable
    car: Any
    cdr: Any


class Opaque(NamedTuple):
    """A value whose `type` is "function" or "macro", or, with its initial name, "prim" or "cfunction"."""

    type: str
    name: str = ""


View: TypeAlias = Cell | Opaque | Text | str | float | None
"""One level of a value. A `str` is a symbol."""


@dataclass(frozen=True, slots=True)
class Snapshot:
    """The end of a run, with numbers written exactly and shared pairs labelled, as in `#1=(0.1 . #1#)`."""

    result: str
    """After an error, "nil"."""
    globals: Mapping[str, str]
    """All but `argv`, and the builtins and special forms that still have their own names."""
    fuel_spent: int


_INITIAL = {name: f"<cfunction {name}>" for name in BUILTINS} | {
    name: f"<prim {name}>" for name in SPECIAL_FORMS
}


def snapshot(
    result: Any, variables: Mapping[str, Any], fuel_spent: int, view: Callable[[Any], View]
) -> Snapshot:
    """`result` and the global `variables` are an engine's own values, which `view` looks into."""
    names = sorted(variables.keys() - {"argv"})
    roots = [view(result), *[view(variables[name]) for name in names]]
    writer = _Writer(roots, view)
    shown, *texts = [writer.write(root) for root in roots]
    changed = {name: text for name, text in zip(names, texts, strict=True) if text != _INITIAL.get(name)}
    return Snapshot(shown, changed, fuel_spent)


def exited(ending: Exit, output: str) -> Outcome:
    if ending.status == 0:
        return Outcome("ok", None, output=output)
    return Outcome("error", kind=f"{EXIT}{ending.status}", output=output)


class _Writer:
    def __init__(self, roots: list[View], view: Callable[[Any], View]) -> None:
        self._view = view
        self._labels: dict[Hashable, int] = {}
        self._shared: set[Hashable] = set()
        seen = set()
        pending = list(roots)
        while pending:
            if isinstance(cell := pending.pop(), Cell):
                if cell.identity in seen:
                    self._shared.add(cell.identity)
                else:
                    seen.add(cell.identity)
                    pending += (view(cell.car), view(cell.cdr))

    def write(self, root: View) -> str:
        pieces = []
        pending: list[tuple[View, bool]] = [(root, False)]
        while pending:
            value, is_tail = pending.pop()
            if is_tail and value is None:
                pieces.append(")")
            elif is_tail and isinstance(value, Cell) and value.identity not in self._shared:
                pieces.append(" ")
                pending += self._halves(value)
            elif is_tail:
                pieces.append(" . ")
                pending += ((None, True), (value, False))
            elif not isinstance(value, Cell):
                pieces.append(_atom(value))
            elif value.identity in self._labels:
                pieces.append(f"#{self._labels[value.identity]}#")
            else:
                if value.identity in self._shared:
                    self._labels[value.identity] = len(self._labels) + 1
                    pieces.append(f"#{len(self._labels)}=")
                pieces.append("(")
                pending += self._halves(value)
        return "".join(pieces)

    def _halves(self, cell: Cell) -> tuple[tuple[View, bool], ...]:
        return (self._view(cell.cdr), True), (self._view(cell.car), False)


def _atom(value: Opaque | Text | str | float | None) -> str:
    if isinstance(value, Opaque):
        return f"<{value.type} {value.name}>" if value.name else f"<{value.type}>"
    # `(type nil)` is a symbol that is spelled like nil.
    return "|nil|" if value == "nil" else show_datum(value)
