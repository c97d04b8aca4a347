"""The builtins on strings that are more than a method of Python's."""

import re

from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego.core import BUILTIN_ERROR

SPACES = "\t\n\v\f\r \x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))


def lower(text: str) -> str:
    """Go maps each character by itself, and to one character."""
    return text.lower() if text.isascii() else "".join([char.lower()[:1] for char in text])


def upper(text: str) -> str:
    return text.upper() if text.isascii() else "".join(map(_capital, text))


def _capital(char: str) -> str:
    capital = char.upper()
    if capital[1:]:
        capital = char.title()
    return char if capital[1:] else capital


def indices(text: str, part: str) -> tuple[int, ...]:
    if not part:
        raise ProgramError(BUILTIN_ERROR, "the string to look for is empty")
    found, at = [], -1
    while (at := text.find(part, at + 1)) >= 0:
        found.append(at)
    return tuple(found)


def split_n(text: str, glue: str, count: int) -> tuple[str, ...]:
    """The first parts or, for a negative count, the last."""
    parts = text.split(glue) if glue else [*text]
    return tuple(parts[count:] if count < 0 else parts[:count])


def replace_all(pairs: dict[str, str], text: str) -> str:
    """In one pass, in which the least pattern wins."""
    pattern = "|".join(map(re.escape, sorted(pairs)))
    return re.sub(pattern, lambda found: pairs[found[0]], text) if pairs else text
