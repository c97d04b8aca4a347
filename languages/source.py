"""Source text, positions in it, and the error that points at one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from twinrun.languages.outcome import Stop

_EXCERPT_WIDTH = 100


@dataclass(frozen=True, slots=True)
class Source:
    """A program's text, decoded, with LF line ends."""

    text: str = field(repr=False)
    name: str = "<program>"
    path: Path | None = None

    def at(self, offset: int) -> "Position":
        return Position(self, offset)


@dataclass(frozen=True, slots=True)
class Position:
    """An offset into a source. Lines and columns count from 1, and are worked out only when asked for."""

    source: Source
    offset: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.offset) + 1

    @property
    def column(self) -> int:
        return self.offset - self.source.text.rfind("\n", 0, self.offset)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, or the part of a long one around this position, with a caret under it."""
        text = self.source.text
        start = max(self.offset - self.column + 1, self.offset - _EXCERPT_WIDTH * 2 // 3)
        line = text[start : start + _EXCERPT_WIDTH].partition("\n")[0]
        shown = "".join(char if char.isprintable() else " " for char in line)
        return f"    {shown}\n    {' ' * (self.offset - start)}^"


class Rejected(Stop):
    """Input that is refused before anything runs: bad syntax, a failed static check, an unreadable file."""

    status = "rejected"

    def __init__(self, kind: str, message: str = "", position: Position | None = None) -> None:
        super().__init__(kind, message)
        self.position = position

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        return f"{self.position}: {self.message}\n{self.position.excerpt()}"


@dataclass(frozen=True, slots=True)
class Inputs:
    """What the command line supplies beside a program. A language takes the parts that it has a use for."""

    facts: Path | None = None
    input: Path | None = None
    data: Path | None = None
    query: str | None = None
    encoding: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    """`--option NAME=VALUE`, for the names in `Language.options`."""
