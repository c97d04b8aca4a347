"""The difference between two outcomes, line by line."""

import json
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from twinrun.reports.text import plural

MAX_LINES = 40
_CONTEXT = 3
_MAX_ALIGNED = 400  # aligning lines is quadratic at worst
_LINE_WIDTH = 240
_ROW_WIDTH = 80
_encode = json.JSONEncoder(ensure_ascii=False).encode


class Line(NamedTuple):
    """`-` is only in the expected outcome, `+` only in the actual one, and `…` stands for lines left out."""

    sign: Literal[" ", "-", "+", "…"]
    text: str


def difference(expected: Mapping[str, object], actual: Mapping[str, object]) -> list[Line]:
    """About `MAX_LINES` lines at most, from the first that differs. Empty if the two look the same."""
    old, new = outcome_lines(expected), outcome_lines(actual)
    if old == new:
        return []
    same = next(
        (i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new))
    )
    lines = _unchanged(old[:same])
    old, new = old[same:], new[same:]
    complete = max(len(old), len(new)) <= _MAX_ALIGNED
    steps = SequenceMatcher(None, old[:_MAX_ALIGNED], new[:_MAX_ALIGNED]).get_opcodes()
    if not complete:  # what follows the last match may be only an effect of the cut
        steps = steps[: max((i + 1 for i, step in enumerate(steps) if step[0] == "equal"), default=None)]
    for tag, old_start, old_stop, new_start, new_stop in steps:
        if len(lines) >= MAX_LINES:
            complete = False
            break
        if tag == "equal":
            lines += _unchanged(old[old_start:old_stop])
        else:
            lines += _changed("-", old[old_start:old_stop]) + _changed("+", new[new_start:new_stop])
    return lines if complete else [*lines, Line("…", "the rest is in report.json")]


def unified(lines: list[Line]) -> str:
    return "\n".join(f"{line.sign} {line.text}" for line in lines)


def _unchanged(texts: list[str]) -> list[Line]:
    if len(texts) <= 2 * _CONTEXT + 1:
        return [Line(" ", text) for text in texts]
    gap = Line("…", plural(len(texts) - 2 * _CONTEXT, "equal line"))
    return [*_unchanged(texts[:_CONTEXT]), gap, *_unchanged(texts[-_CONTEXT:])]


def _changed(sign: Literal["-", "+"], texts: list[str]) -> list[Line]:
    lines = [Line(sign, text) for text in texts[: MAX_LINES // 3]]
    return lines if len(lines) == len(texts) else [*lines, Line("…", "and more")]


def outcome_lines(outcome: Mapping[str, object]) -> list[str]:
    """Long lines are cut into pieces, so that a difference far along one is still shown."""
    return [
        line[start : start + _LINE_WIDTH]
        for key, value in outcome.items()
        if key != "stderr"  # a finding shows it apart
        for line in _laid_out(f"{key}:", value, "")
        for start in range(0, len(line), _LINE_WIDTH)
    ]


def _laid_out(label: str, value: object, indent: str) -> Iterator[str]:
    """Like YAML, with one row, binding or line of text to a line, and no commas to differ in."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        yield indent + label
        for key in sorted(value):
            yield from _laid_out(f"{key if key.isidentifier() else _encode(key)}:", value[key], inner)
    elif isinstance(value, list) and not _row(value):
        yield indent + label
        for item in value:
            if isinstance(item, list) and (row := _row(item)):
                yield inner + row
            else:
                yield from _laid_out("•", item, inner)
    elif isinstance(value, str) and "\n" in value.rstrip("\n"):
        yield indent + label
        yield from (f"{inner}| {line}" for line in value.split("\n"))
    else:
        yield f"{indent}{label} {_encode(value)}"


def _row(items: list[object]) -> str:
    """A short, flat list as one line. Empty for any other."""
    types = set(map(type, items))
    if list in types or dict in types:
        return ""
    line = repr(items) if types == {int} else _encode(items)  # the same text, much sooner
    return line if len(line) <= _ROW_WIDTH else ""
