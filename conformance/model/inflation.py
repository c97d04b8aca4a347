"""Inflations: ways to blow a small case up, whose effect on the answer is known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from twinrun.generators.choices import Choices
from twinrun.languages.outcome import Outcome
from twinrun.model.law import NotApplicable

Case = TypeVar("Case")

MAGNITUDES = tuple(sorted([2**k for k in range(3, 17)] + [10**k for k in range(1, 6)]))
"""Where tables grow, chunks end and masks overflow."""


@dataclass(frozen=True)
class Small(Generic[Case]):
    """A case to inflate, and how far."""

    case: Case
    outcome: Outcome
    """The reference's. Always `ok`."""
    size: int
    """At least 1."""
    choices: Choices
    """The same at every size. Draw what decides the shape first, so that a smaller size keeps the shape."""
    reference: Callable[[Case, int | None], Outcome]

    def run(self, case: Case, fuel: int | None = None) -> Outcome:
        """The reference's outcome on another small case, which must be `ok`. Little fuel bounds its cost."""
        if (outcome := self.reference(case, fuel)).status != "ok":
            raise NotApplicable
        return outcome


@dataclass(frozen=True)
class Large(Generic[Case]):
    case: Case
    expected: Outcome
    fuel: int | None = None
    """If given, it is ample, and a built-in engine that meets a limit is wrong. Else the language's."""


@dataclass(frozen=True)
class Inflation(Generic[Case]):
    """`inflate` raises `NotApplicable` for a case on which it would prove nothing, or cost too much."""

    name: str
    """Saved findings hold it, so it never changes."""
    description: str
    """What the size counts, as in "links in a chain of variables"."""
    inflate: Callable[[Small[Case]], Large[Case]]
    largest: int
    """The size that a run can afford to pass `repeats` times."""
    repeats: int = 3
    cheap: int = 300
    """Up to this size it also runs on one of the forced tiers, and may go through text."""
    tier: str = ""
    """A forced tier that it runs on at every size, since the code that it aims at is there."""
    magnitudes: Sequence[int] = MAGNITUDES
    crosses: Mapping[str, int] = field(default_factory=dict)
    """The optimized engine's thresholds that no tier forces, each with the size that passes it."""
    fires: Sequence[str] = ()
    """Switches and events that it must set off, on its own tier if it has one, or the run is vacuous."""


def require(condition: object) -> None:
    if not condition:
        raise NotApplicable
