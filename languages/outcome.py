"""What running a case can come to, and the exceptions by which an evaluator says so."""

from dataclasses import dataclass
from typing import Any, Literal

Status = Literal["ok", "error", "rejected", "limit", "unsupported", "crash", "timeout"]


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result of one engine on one case."""

    status: Status
    value: Any = None
    """For `ok`: the answer, in the language's own form. Its `Language` converts that to and from JSON."""
    kind: str = ""
    """Otherwise: the class of failure. Errors are compared by this, never by their message."""
    message: str = ""
    output: str = ""
    """Text that the program printed."""
    internals: Any = None
    """State that only some engines can show. It is compared when both sides have it."""
    stderr: str = ""


class Stop(Exception):
    """An ending that the language defines. Any other exception out of an evaluator is a crash."""

    status: Status

    def __init__(self, kind: str, message: str = "") -> None:
        super().__init__(kind, message)
        self.kind = kind
        self.message = message or kind

    def __str__(self) -> str:
        return self.message

    def outcome(self) -> Outcome:
        return Outcome(self.status, kind=self.kind, message=str(self))


class ProgramError(Stop):
    """The program failed, in a way that its language defines."""

    status = "error"


class LimitReached(Stop):
    """The program ran out of fuel, depth or rows."""

    status = "limit"


class Unsupported(Stop):
    """The case needs something that this engine does not claim to do."""

    status = "unsupported"
