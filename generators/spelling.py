"""The means to write a case as people do, for a second printer that shares nothing with the parser."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from twinrun.generators.choices import SeededChoices

T = TypeVar("T")
Case = TypeVar("Case")

_BLANKS = ("", "", "", " ", "  ", "\t", "\n", "\n\n  ", " \n")
_REMARKS = ("", " a note", " x = 1; (", ' "', " it's", " ) } ]", " é 😀", " \\", " * / *", "*", " // % ;")


class Hand:
    """One writer. Each of its habits shows always or now and then, so that a smaller case keeps them."""

    def __init__(self, seed: int, habits: Collection[str] | None = None) -> None:
        self._seed = seed
        self._allowed = habits
        self._rates: dict[str, float] = {}
        self.choices = SeededChoices(seed)
        self.habits: set[str] = set()
        """Those that have shown."""

    def does(self, habit: str) -> bool:
        """Whether to leave the plainest spelling here."""
        if (rate := self._rates.get(habit)) is None:
            rates = (0.0, 0.0, 0.3, 0.3, 1.0) if self._allowed is None or habit in self._allowed else (0.0,)
            rate = self._rates[habit] = SeededChoices(f"{self._seed} {habit}").pick(rates)
        if shows := self.choices.chance(rate):
            self.habits.add(habit)
        return shows

    def either(self, habit: str, plain: T, *others: T) -> T:
        return self.choices.pick(others) if others and self.does(habit) else plain

    def grouped(self, tokens: list[str], needed: bool) -> list[str]:
        return ["(", *tokens, ")"] if needed or self.does("parentheses") else tokens

    def joined(
        self, tokens: Iterable[str], glued: Callable[[str, str], bool], comments: Sequence[str]
    ) -> str:
        """`glued` says if two tokens need a gap. Each of `comments` is a form such as `/*{}*/`."""
        pieces, before = [], ""
        for token in [*tokens, ""]:
            gap = self.either("spacing", " " if before and token else "", *_BLANKS)
            if self.does("comments") and self.choices.chance(0.3):
                comment = self.choices.pick(comments).format(self.choices.pick(_REMARKS))
                gap += " " * before.endswith("/") + (comment if token else comment.removesuffix("\n"))
            pieces += [gap or " " * bool(before and token and glued(before, token)), token]
            before = token
        return "".join(pieces)


def both_words(left: str, right: str) -> bool:
    return re.fullmatch(r"\w\w", left[-1] + right[0]) is not None


def separated(parts: Iterable[list[str]], separator: str = ",") -> list[str]:
    return [token for part in parts for token in (separator, *part)][1:]


@dataclass(frozen=True)
class Spelling(Generic[Case]):
    """`write` takes its precedences and escapes from the language's manual, never from its code."""

    write: Callable[[Case, Hand], str]
    """Raises `Unsupported` for a case that it cannot write."""
    root: type
    """The class of a case. Its type hints lead to those of all the nodes."""
    exact: bool = True
    """The text must parse to the very tree. Otherwise it need only have the same outcome."""
