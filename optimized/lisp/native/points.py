"""Places in machine code from which the interpreter can go on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from twinrun.optimized.lisp.captures import Kind, Layout
from twinrun.optimized.lisp.words import Word


class Value(NamedTuple):
    """A word as the compiler knows it."""

    text: str
    """An LLVM operand of type `double`."""
    word: Word | None = None
    """If it is a constant."""
    kind: Kind | None = None
    """If it is a closure of this kind."""
    is_number: bool = False
    may_be_unbound: bool = False


class Home(NamedTuple):
    """A frame on the heap."""

    frame: Value
    layout: Layout


@dataclass(slots=True)
class Locals:
    """A frame that compiled code has opened."""

    site: Any
    """Its `let` or template, or the loop that it was passed to."""
    variables: dict[int, Value]
    """Once it has a home, these say only whether a variable is sure to be there."""
    position: int = 0
    """How many of its bindings are done."""
    home: Home | None = None

    def copy(self) -> "Locals":
        return Locals(self.site, self.variables.copy(), self.position, self.home)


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

    outer: Home | None
    """The frame around the function's own, unless that is the global one."""
    frames: list[Locals]
    steps: tuple[Step, ...]
    """Outermost first."""
    running: tuple[Any, ...]
    fuel: str
    """What is left. Only that of the innermost call counts."""
    label: str = ""
    """Of the block that saves it, once there is one."""
    size: int = 0
    """Of what that block saves, in words."""

    is_guess: bool = False
    """Whether code gets here because a head is none of the functions that it has been."""

    unbound: tuple[Layout, int] | None = None
    """Or because a `set` did not find this name in frames of this layout."""
    is_end: bool = False
    """Whether all it does is hand back the frames of a loop that has ended."""

    def unknown(self) -> list[Value]:
        values = [self.outer.frame] if self.outer else []
        for frame in self.frames:
            values += [frame.home.frame] if frame.home else frame.variables.values()
        for step in self.steps:
            values += step.held
        return [value for value in values if value.word is None]
