"""Raw outcomes: what a program printed, and the status with which it ended.

Exit status 0 is `ok`, with the output as its value. Any other is an `error` whose kind names the status.
Bytes that are not UTF-8 are held as lone surrogates, as Python holds them in file names.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from twinrun.languages.outcome import Outcome
from twinrun.model.verdict import AGREE, Verdict, brief, disagree

EXIT_STATUS = "exit status "

_NUMBER = re.compile(r"-?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|\b(?:nan|inf)\b)", re.IGNORECASE)
_CONTEXT = 40


def to_text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def to_bytes(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return text.encode(errors="surrogatepass")


def printed(outcome: Outcome) -> str:
    return outcome.output + (outcome.value if isinstance(outcome.value, str) else "")


def read_value(case: object, value: object) -> str:
    if not isinstance(value, str | None):
        raise ValueError("the answer must be a string: the text that the program printed")
    return value or ""


def exit_status(outcome: Outcome) -> int | None:
    number = outcome.kind.removeprefix(EXIT_STATUS)
    return int(number) if outcome.kind.startswith(EXIT_STATUS) and number.isdecimal() else None


def end_alike(one: Outcome, other: Outcome) -> bool:
    """A refusal is told from an error only for an engine with a pattern for it, so the kind decides."""
    if one.status == other.status != "error":
        return True
    return {one.status, other.status} <= {"error", "rejected"} and one.kind == other.kind


@dataclass(frozen=True)
class Comparison:
    """A language's `compare` for raw outcomes."""

    masks: Sequence[str] = ()
    unordered: bool = False

    def __call__(self, case: object, expected: Outcome, actual: Outcome) -> Verdict:
        if not end_alike(expected, actual):
            return disagree(
                f"{_ending(actual)} instead of {_ending(expected)}",
                f"expected {self._described(expected)}, got {self._described(actual)}",
            )
        wanted, got = self._lines(expected), self._lines(actual)
        if wanted == got or expected.status == actual.status == "rejected":
            return AGREE
        if self.unordered:
            wanted, got = _without(wanted, got), _without(got, wanted)
        pairs = enumerate(zip_longest(wanted, got, fillvalue=""), 1)
        number, one, other = next((number, one, other) for number, (one, other) in pairs if one != other)
        place = "" if self.unordered or max(len(wanted), len(got)) == 1 else f"line {number}: "
        return disagree(_symptom(wanted, got, one, other), place + _contrast(one, other))

    def _lines(self, outcome: Outcome) -> list[str]:
        text = printed(outcome)
        for mask in self.masks:
            text = re.sub(mask, "<masked>", text, flags=re.MULTILINE)
        lines = re.findall(r"[^\n]*\n|[^\n]+", text)
        return sorted(line.removesuffix("\n") + "\n" for line in lines) if self.unordered else lines

    def _described(self, outcome: Outcome) -> str:
        if outcome.status == "ok":
            return _quoted("".join(self._lines(outcome)))
        said = f" ({brief(outcome.message)})" * (outcome.message not in ("", _ending(outcome)))
        return _ending(outcome) + said


def _without(lines: list[str], others: list[str]) -> list[str]:
    from collections import Counter

    return list((Counter(lines) - Counter(others)).elements())


def _ending(outcome: Outcome) -> str:
    return {"ok": "success", "rejected": "a rejection"}.get(outcome.status, outcome.kind)


def _symptom(wanted: list[str], got: list[str], one: str, other: str) -> str:
    if len(wanted) != len(got):
        return "missing lines" if len(got) < len(wanted) else "extra lines"
    if sorted(wanted) == sorted(got):
        return "lines in another order"
    return "wrong number" if _NUMBER.sub("0", one) == _NUMBER.sub("0", other) else "wrong output"


def _contrast(one: str, other: str) -> str:
    """Two lines, from shortly before they part."""
    if one.endswith("\n") == other.endswith("\n") and "\n" not in (one, other):
        one, other = one.removesuffix("\n"), other.removesuffix("\n")
    parting = next(place for place, (a, b) in enumerate(zip_longest(one, other)) if a != b)
    if parting > 2 * _CONTEXT:
        one, other = (f"...{line[parting - _CONTEXT :]}" for line in (one, other))
    return f"expected {_quoted(one)}, got {_quoted(other)}"


def _quoted(text: str) -> str:
    if not text:
        return "no output"
    return re.sub(r"(?<!\\)((?:\\\\)*)\\udc([89a-f][0-9a-f])", r"\1\\x\2", repr(brief(text, 3 * _CONTEXT)))
