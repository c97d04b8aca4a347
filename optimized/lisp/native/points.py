"""Places in machine code from which the interpreter can go on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from twinrun.optimized.lisp.words import Word


class Value(NamedTuple):
    """A word as the compiler knows it."""

    text: str
    """An LLVM operand of type `double`."""
    word: Word | None = None
    """If it is a constant."""
    callee: int | None = None
    """If it is the closure of this scope. It then has no text."""
    is_number: bool = False
    may_be_unbound: bool = False

    @property
    def is_known(self) -> bool:
        return self.word is not None or self.callee is not None


class Step(NamedTuple):
    """Something that remains to be done with a value."""

    finish: Callable[..., Any]
    """A function of `continuations`."""
    held: tuple[Value, ...]
    frames: int
    """How many of the function's frames are open around it."""
    running: int
    """How many of the running forms enclose it."""


@dataclass(slots=True)
class Point:
    """The state of one call. Machine code saves the unknown values: the frames', then the steps'."""

    scope: int
    frames: list[dict[int, Value]]
    steps: tuple[Step, ...]
    """Outermost first."""
    running: tuple[Any, ...]
    fuel: str | None
    """What is left, or None if a callee has fallen back and reported that."""
    label: str = ""
    """Of the block that saves it, once there is one."""

    def unknown(self) -> list[Value]:
        groups = [*[frame.values() for frame in self.frames], *[step.held for step in self.steps]]
        return [value for group in groups for value in group if not value.is_known]
