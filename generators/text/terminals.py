"""A few plain values for each terminal of a grammar. Small pools are readable, and make collisions."""

import re
from collections.abc import Container
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from twinrun.generators.choices import Choices, SeededChoices

_VARIABLES, _FUNCTIONS = "abcxyz", "fghk"
_NUMBERS = ("0", "1", "2", "3", "5", "10", "-1", "-2", "0.5", "1.5", "2.0", "0x10")
_LARGE = ("7", "100", "255", "256", "65536", "2147483647", "2147483648", "9007199254740993", "1e100", "0.1")
_STRINGS = ("a", "", "b", "ab", "1", "A b", "é")
_PLAIN = "abcxyz012ABC_-+*/<>=!.,:;#$%&|^~@?()[]{}'\" \n\t"
_SAMPLES = 200
_MOST_VALUES = 8


@dataclass(frozen=True)
class Terminal:
    values: tuple[str, ...]
    rare: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    """Set only for a terminal of names: those to give to functions."""

    @property
    def literal(self) -> str:
        """Its text, if it has only one."""
        return self.values[0] if len(self.values) == 1 else ""


def terminal_of(pattern: str, keywords: Container[str]) -> Terminal:
    """It has no values if none could be found."""
    matches = re.compile(pattern).fullmatch
    choices, tree = SeededChoices(pattern), import_module("re._parser").parse(pattern)
    samples = list(filter(matches, dict.fromkeys(_sample(choices, tree) for _ in range(_SAMPLES))))

    def fitting(texts: Any) -> tuple[str, ...]:
        return tuple(text for text in texts if matches(text) and text not in keywords)

    if matches("\n"):
        return Terminal(("\n",))
    if matches(" ") and not matches("a"):
        return Terminal((" ",))
    if _is_finite(tree) and max(len(fitting(plain)) for plain in ("abcxyz", "ABCXYZ", _NUMBERS)) < 4:
        return Terminal(tuple(samples))
    sigils = dict.fromkeys(["", *(sample[:1] for sample in samples if not sample[:1].isalnum())])
    for quote in sigils:
        if quote in ('"', "'", "`") and len(strings := fitting(quote + s + quote for s in _STRINGS)) > 1:
            return Terminal(strings)
    for sigil in sigils:
        for case in (str.lower, str.upper):
            if len(names := fitting(sigil + case(name) for name in _VARIABLES)) > 3:
                return Terminal(names, functions=fitting(sigil + case(name) for name in _FUNCTIONS) or names)
    if len(numbers := fitting(_NUMBERS)) > 1:
        return Terminal(numbers, fitting(_LARGE))
    return Terminal(tuple(sorted(fitting(samples), key=len)[:_MOST_VALUES]))


def _is_finite(tree: Any) -> bool:
    """Whether it is a choice of words or signs, all of which are wanted."""
    return bool(tree.getwidth()[1] < 100)


def _sample(choices: Choices, tree: Any) -> str:
    """A text that probably matches: assertions and backreferences are left to the check that follows."""
    pieces = []
    for operation, argument in tree:
        match str(operation):
            case "LITERAL":
                pieces.append(chr(argument))
            case "ANY" | "NOT_LITERAL":
                pieces.append(choices.pick(_PLAIN[:9]))
            case "IN":
                pieces.append(choices.pick(_members(argument) or "a"))
            case "BRANCH":
                pieces.append(_sample(choices, choices.pick(argument[1])))
            case "SUBPATTERN":
                pieces.append(_sample(choices, argument[-1]))
            case "ATOMIC_GROUP":
                pieces.append(_sample(choices, argument))
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                least, most, item = argument
                count = choices.between(least, min(most, least + 2))
                pieces += [_sample(choices, item) for _ in range(min(count, 1000))]
    return "".join(pieces)


def _members(items: Any) -> list[str]:
    found: list[str] = []
    for operation, argument in items:
        match str(operation):
            case "LITERAL":
                found.append(chr(argument))
            case "RANGE":
                found += map(chr, range(argument[0], min(argument[1], argument[0] + 127) + 1))
            case "CATEGORY":
                letter = {"DIGIT": "d", "SPACE": "s", "WORD": "w"}[str(argument).rpartition("_")[2]]
                found += re.findall("\\" + (letter.upper() if "NOT" in str(argument) else letter), _PLAIN)
    if str(items[0][0]) == "NEGATE":
        return [each for each in _PLAIN if each not in found][:9]
    return found
