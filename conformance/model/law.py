"""Laws: properties of one engine that need no second one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from twinrun.generators.choices import Choices
from twinrun.languages.outcome import Outcome
from twinrun.model.verdict import Verdict

Case = TypeVar("Case")


class NotApplicable(Exception):
    """The law says nothing about this case. It then counts as neither kept nor broken."""


@dataclass(frozen=True)
class Trial(Generic[Case]):
    """One engine's outcome on one case, and the means to ask it about related cases."""

    case: Case
    outcome: Outcome
    """Always `ok` or `error`, or `rejected` for a law that asks for those."""
    choices: Choices
    run: Callable[[Case], Outcome]
    """Gives `ok`, `error` or `rejected`. Any other outcome ends the trial, and the harness deals with it."""
    compare: Callable[[Case, Outcome, Outcome], Verdict]

    def unchanged(self, variant: Case, change: str) -> str | None:
        """None if `variant` has the same outcome, else what `change` ("reordering the rules") did to it."""
        verdict = self.compare(self.case, self.outcome, self.run(variant))
        if verdict.result == "incomparable":
            raise NotApplicable
        return None if verdict.result == "agree" else f"{change} changed the outcome: {verdict.detail}"


@dataclass(frozen=True)
class Law(Generic[Case]):
    """`check` returns None where the law holds, and otherwise says how it is broken."""

    name: str
    check: Callable[[Trial[Case]], str | None]
    on_rejected: bool = False
    """Whether to try it on rejected cases too."""
    in_sequence: bool = False
    """Whether it is about what an engine remembers, so that none of its cases would fail on its own."""
    always: bool = False
    """It alone watches code that the built-in engines share, so they are held to it on every case."""
