"""Splits text into tokens by the conventions that most languages share. It never refuses a text."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, cast

Kind: TypeAlias = Literal["number", "word", "string", "open", "close", "separator", "operator"]

Splice: TypeAlias = tuple[int, int, str]
"""The text between two offsets gives way to another."""
Edit: TypeAlias = tuple[Splice, ...]

# A string ends on its line, so that an apostrophe in a comment cannot swallow the program.
_TOKEN = r"""(?x)
    (?P<number>0[xX][0-9a-fA-F]+\w*|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?\w*)
  | (?P<word>[$@]?\w+)
  | (?P<string>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')
  | (?P<open>[(\[{])
  | (?P<close>[)\]}])
  | (?P<separator>[,;])
  | (?P<operator><=>|===|!==|>>>|\.\.\.|(?:<<|>>|\*\*|//|[-+*/%^&|<>=!~:])=|<<|>>|\*\*|//|&&|\|\||\.\.
      |->|=>|<-|<>|::|:-|\+\+|--|\?\?|\S)
"""
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
ASSIGNMENTS = frozenset({"=", ":=", "<-"})


class Token(NamedTuple):
    kind: Kind
    text: str
    start: int
    end: int


def tokenize(text: str) -> list[Token]:
    return [Token(cast(Kind, m.lastgroup), m[0], *m.span()) for m in re.finditer(_TOKEN, text)]


def token_count(text: str) -> int:
    return len(re.findall(_TOKEN, text))


def partners(tokens: list[Token]) -> dict[int, int]:
    """For each bracket that has one, the index of its partner."""
    found: dict[int, int] = {}
    pending: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind == "open":
            pending.append(index)
        elif token.kind == "close" and pending and _CLOSERS[tokens[pending[-1]].text] == token.text:
            found[index] = opener = pending.pop()
            found[opener] = index
    return found


def levels(tokens: list[Token]) -> list[list[tuple[int, int]]]:
    """The top of the text and the inside of each bracket, as units: a token, or a bracket with its inside."""
    partner, found = partners(tokens), []
    pending = [(0, len(tokens))]
    for first, last in pending:
        units = []
        while first < last:
            end = max(first, partner.get(first, first)) + 1
            units.append((first, end))
            pending += [(first + 1, end - 1)] * (end - first > 2)
            first = end
        found.append(units)
    return found


def applied(text: str, splices: Iterable[Splice]) -> str:
    """A splice that overlaps one which starts before it is left out."""
    pieces, done = [], 0
    for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
        if start >= done:
            pieces += [text[done:start], new]
            done = end
    return "".join([*pieces, text[done:]])


def marks(text: str) -> frozenset[str]:
    """Words, operators and unusual literals. Reduction leaves one letter where any name would do."""
    found = set()
    for kind, token, _, _ in tokenize(text):
        if kind == "operator" or (kind == "word" and len(token.lstrip("$@")) > 1):
            found.add(token)
        elif kind == "string":
            found.add("a string" if token.isascii() else "non-ASCII text")
        elif kind == "number" and (len(token) > 4 or not token.isdecimal()):
            found.add("fraction" if "." in token else "large number")
    return frozenset(found)
