"""Strings that are made to match a regular expression."""

import re
import warnings
from functools import lru_cache
from importlib import import_module
from typing import Any

from twinrun.generators.choices import Choices, SeededChoices

_ALPHABET = "az09AZ-_./: "
_POSIX_CLASSES = {
    "alpha": "a-zA-Z",
    "digit": "0-9",
    "alnum": "a-zA-Z0-9",
    "lower": "a-z",
    "upper": "A-Z",
    "space": " ",
}
_LONGEST = 300


@lru_cache(maxsize=1024)
def matching(pattern: str) -> list[str]:
    """Strings that a regular expression is likely to match. Python reads most dialects alike."""
    pattern = re.sub(r"\[:(\w+):\]", lambda found: _POSIX_CLASSES.get(found[1], "a"), pattern)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = import_module("re._parser").parse(pattern.replace(r"\z", "$"))
        return list(dict.fromkeys([_spelt(tree, SeededChoices(seed)) for seed in range(6)]))
    except (re.error, OverflowError, RecursionError):
        return []


def _spelt(tree: Any, choices: Choices) -> str:
    text = ""
    for operation, operand in tree:
        match operation.name:
            case "LITERAL":
                text += chr(operand)
            case "ANY" | "NOT_LITERAL" | "IN":
                text += _character(operand if operation.name == "IN" else [], choices)
            case "BRANCH":
                text += _spelt(choices.pick(operand[1]), choices)
            case "SUBPATTERN":
                text += _spelt(operand[-1], choices)
            case "MAX_REPEAT" | "MIN_REPEAT":
                least, most, inner = operand
                for _ in range(min(choices.pick((least, min(most, least + 2))), _LONGEST)):
                    text += _spelt(inner, choices) if len(text) < _LONGEST else ""
    return "".join([char for char in text if not "\ud800" <= char <= "\udfff"])


def _character(members: Any, choices: Choices) -> str:
    options = ""
    for operation, operand in members:
        if operation.name in ("LITERAL", "RANGE"):
            options += "".join(map(chr, operand if operation.name == "RANGE" else [operand]))
        elif operation.name == "CATEGORY":
            options += {"CATEGORY_DIGIT": "09", "CATEGORY_SPACE": " "}.get(operand.name, "a")
    if members and members[0][0].name == "NEGATE":
        options = "".join([char for char in _ALPHABET if char not in options])
    return choices.pick(options or "a")
