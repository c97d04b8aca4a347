"""How a case fails: what must stay the same for two failures to count as one."""

import re
from dataclasses import dataclass
from typing import Any

from twinrun.model.verdict import brief, same_json

_COMPLAINT = re.compile(r"assert|panic|fatal|abort|error|exception|segmentation|sanitizer", re.IGNORECASE)
_QUOTED = re.compile(r"""(?<!\w)("[^"\n]*"|'[^'\n]*'|`[^`\n]*`)""")
_FOLDERS = re.compile(r"\S*/")
_WORD = re.compile(r"\b[^\W\d]{2,}\b")


@dataclass(frozen=True, slots=True)
class Signature:
    kind: str
    """`wrong-result`, `crash`, `timeout` or `law`."""
    symptom: str
    message: str = ""
    """What the engine said as it crashed, refused or failed; or why the reference refused what it ran."""
    difference: str = ""
    """How two answers differ, such as `nothing for a number`."""


def same_message(one: str, other: str, programs: str) -> bool:
    """Whether two messages say the same, apart from numbers, paths and what they quote of the programs."""
    return one == other or (_words(one) ^ _words(other)) <= set(_WORD.findall(programs))


def _words(message: str) -> set[str]:
    # What an assertion quotes is the engine's own code, which is just what tells it from the others.
    plain = message if "assert" in message.lower() else _QUOTED.sub(" ", message)
    return set(_WORD.findall(_FOLDERS.sub("", plain)))


def complaint(stderr: str, or_last_line: bool) -> str:
    """The line of an engine's standard error that says what went wrong."""
    lines = [line.strip() for line in stderr.splitlines() if line.strip()]
    if "Traceback (most recent call last):" not in lines:
        for line, following in zip(lines, [*lines[1:], ""], strict=False):
            if _COMPLAINT.search(line):
                return brief(f"{line} {following}" if line.endswith(":") else line, 300)
        if not or_last_line:
            return ""
    return brief(lines[-1], 300) if lines else ""


def difference(expected: Any, actual: Any) -> str:
    """The kind of the first difference between two answers in JSON form."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key in sorted(expected.keys() | actual.keys(), key=str):
            if key not in actual or key not in expected:
                return "a part is missing" if key in expected else "a part too many"
            if not same_json(expected[key], actual[key]):
                return difference(expected[key], actual[key])
    elif isinstance(expected, list | tuple) and isinstance(actual, list | tuple):
        if len(expected) != len(actual):
            return "a part is missing" if len(actual) < len(expected) else "a part too many"
        for one, other in zip(expected, actual, strict=True):
            if not same_json(one, other):
                return difference(one, other)
    return "" if same_json(expected, actual) else f"{_sort(actual)} for {_sort(expected)}"


def _sort(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else "a boolean"
    if isinstance(value, str | int | float):
        return "a string" if isinstance(value, str) else "a number"
    return "an object" if isinstance(value, dict) else "a list"
