"""`match`: a pattern on which backtracking cannot take long goes to Python's `re`."""

import re
from collections.abc import Callable
from functools import lru_cache

from twinrun.languages.datalog import patterns
from twinrun.languages.datalog.patterns import Node

_SHORT = 200
"""On a text of this length, two loops in a row are still quick."""


def matches(pattern: str, text: str, spend: Callable[[int], object]) -> bool | None:
    """None if the pattern is invalid."""
    compiled, loops = _translated(pattern)
    if compiled is not None and loops <= (2 if len(text) <= _SHORT else 1):
        return compiled.fullmatch(text) is not None
    return patterns.matches(pattern, text, spend)


@lru_cache(maxsize=1024)
def _translated(pattern: str) -> tuple[re.Pattern[str] | None, int]:
    """The pattern for `re`, if it repeats only single characters, and how many choices it has to make."""
    loops = 0

    def written(node: Node) -> str:
        nonlocal loops
        match node:
            case Node("step", _, test) if test is not None:
                return test.pattern
            case Node("sequence" | "group", parts):
                return "".join(map(written, parts))
            case Node("choice", parts):
                loops += 1
                return f"(?:{'|'.join(map(written, parts))})"
            case Node("repeat", (Node("step") as step,), _, low, high):
                loops += low != high
                return f"(?:{written(step)}){{{low},{'' if high is None else high}}}"
        raise NotImplementedError

    parsed = patterns.parse(pattern)
    try:
        return parsed and re.compile(written(parsed[0]), re.ASCII), loops
    except NotImplementedError:
        return None, 0
