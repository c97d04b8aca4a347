"""`glob.*`, by translation to a regular expression, and `regex.globs_match`."""

import re
from functools import lru_cache
from typing import NamedTuple

from twinrun.languages.rego.library import failure, mistyped
from twinrun.languages.rego.library.patterns import is_match
from twinrun.languages.rego.limits import allow_items
from twinrun.languages.rego.values import Value

_GLOB_TOKEN = re.compile(r"\*\*|\[(!?+)(?:(.)-(.)|(?!.-)((?:\\.|[^\]\\])+))\]|\\.?|.", re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ATOM = re.compile(r"(?:\[((?:\\.|[^\]\\])*)\]|(\\.|[^\[\]\\*+]))([*+]?)", re.DOTALL)
_RANGE = re.compile(r"(\\.|[^-\\])(?:-(\\.|[^-\\]))?", re.DOTALL)


def _literal(text: str) -> str:
    return "".join([f"\\x{{{ord(char):x}}}" for char in text])


@lru_cache(maxsize=128)
def _translated(glob: str, delimiters: str) -> str:
    one = f"[^{_literal(delimiters)}]" if delimiters else "."
    parts, depth = [], 0
    for token in _GLOB_TOKEN.finditer(glob):
        text, (negated, low, high, listed) = token[0], token.groups()
        if text == "[" or (low and low > high):
            raise failure("a character class is invalid")
        if low or listed:
            members = f"{_literal(low)}-{_literal(high)}" if low else _literal(_ESCAPE.sub(r"\1", listed))
            parts.append(f"[{'^' * len(negated)}{members}]")
        elif text == "{" or (depth and text in ",}"):
            depth += (text == "{") - (text == "}")
            parts.append({"{": "(?:", ",": "|", "}": ")"}[text])
        else:
            parts.append(
                {"**": ".*", "*": f"{one}*", "?": one}.get(text) or _literal(text.removeprefix("\\"))
            )
    return f"(?s)^{''.join(parts)}{')' * depth}$"


def _match(glob: str, delimiters: tuple[Value, ...] | None, text: str) -> bool:
    if not all(isinstance(each, str) and len(each) == 1 for each in delimiters or ()):
        raise mistyped("each delimiter must be one character")
    return is_match(
        _translated(glob, "" if delimiters is None else "".join(map(str, delimiters)) or "."), text
    )


class _Atom(NamedTuple):
    ranges: list[tuple[str, str]]
    starred: bool


def _atoms(glob: str) -> list[_Atom]:
    """Characters, `.` and classes, each with `*`, `+` or neither."""
    if _ATOM.sub("", glob):
        raise failure("the glob is invalid")
    atoms = []
    for listed, single, flag in _ATOM.findall(glob):
        ranges = [(low[-1], (high or low)[-1]) for low, high in _RANGE.findall(listed)]
        if _RANGE.sub("", listed) or any(low > high for low, high in ranges):
            raise failure("a character class is invalid")
        if single:
            ranges = [("\0", "\U0010ffff") if single == "." else (single[-1], single[-1])]
        atoms += [_Atom(ranges, False)] * (flag != "*") + [_Atom(ranges, True)] * bool(flag)
    return atoms


def _intersect(first: str, second: str) -> bool:
    """Whether a string that is not empty matches both: a search of the product of their automata."""
    left, right = _atoms(first), _atoms(second)
    allow_items(len(left) * len(right))
    seen, pending = set(), [(0, 0, not first + second)]
    while pending:
        if (state := pending.pop()) in seen:
            continue
        seen.add(state)
        i, j, has_read = state
        one, other = left[i : i + 1], right[j : j + 1]
        pending += [(i + 1, j, has_read) for atom in one if atom.starred]
        pending += [(i, j + 1, has_read) for atom in other if atom.starred]
        for a, b in zip(one, other, strict=False):
            if any(low <= top and bottom <= high for low, high in a.ranges for bottom, top in b.ranges):
                pending.append((i + (not a.starred), j + (not b.starred), True))
    return (len(left), len(right), True) in seen


FUNCTIONS = {
    "glob.match": _match,
    "glob.quote_meta": lambda text: re.sub(r"[*?\\\[\]{}]", r"\\\g<0>", text),
    "regex.globs_match": _intersect,
}
