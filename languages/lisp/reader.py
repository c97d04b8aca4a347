"""Reads source text. It is written by hand, because `parse` must stop after one datum whatever follows."""

import math
import re

from twinrun.languages.lisp.syntax import PREFIXES, Case, Datum, Form, Text, listed
from twinrun.languages.nesting import MAX_NESTING, headroom
from twinrun.languages.source import Inputs, Rejected, Source

_BLANK = re.compile(r"(?:[ \t\n\r\v\f]++|;[^\n]*+)*+")
_TOKEN = re.compile(r"""[^ \t\n\r\v\f()'`,";]+""")
_STRING = re.compile(r'"((?:[^"\\]++|\\.)*+)"', re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r"}
_NUMBER = re.compile(
    r"""[+-]?(?: (?P<decimal> (?:\d++\.?\d*+|\.\d++) (?:e[+-]?\d++)? )
               | (?P<hexadecimal> 0x (?:[\da-f]++\.?[\da-f]*+|\.[\da-f]++) (?:p[+-]?\d++)? )
               | inf | infinity | nan )""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)


def parse_case(source: Source, inputs: Inputs | None = None) -> Case:
    reader = _Reader(source)
    forms, offsets = [], []
    with headroom():
        while reader.peek():
            offsets.append(reader.offset)
            forms.append(reader.datum(0))
    return Case(tuple(forms), source, tuple(offsets))


def read_first(source: Source) -> Datum:
    """The first datum, or nil if there is none."""
    with headroom():
        return _Reader(source).datum(0)


def read_atom(token: str) -> Datum:
    """A number if C's `strtod` takes the whole token, else nil or a symbol."""
    if not (match := _NUMBER.fullmatch(token)):
        return None if token == "nil" else token
    try:
        number = float.fromhex(token) if match["hexadecimal"] else float(token)
    except OverflowError:
        return 0.0
    return number if math.isfinite(number) else 0.0


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = source.text
        self.offset = 0

    def peek(self) -> str:
        """Skips blanks and comments, and gives the next character, or "" at the end."""
        if blank := _BLANK.match(self._text, self.offset):
            self.offset = blank.end()
        return self._text[self.offset : self.offset + 1]

    def datum(self, depth: int) -> Datum:
        char, start = self.peek(), self.offset
        if token := _TOKEN.match(self._text, start):
            self.offset = token.end()
            return read_atom(token[0])
        if not char:
            return None
        if char == ")":
            raise self._error("unexpected )", start)
        if char == '"':
            return self._string()
        if depth >= MAX_NESTING:
            message = f"lists are nested more than {MAX_NESTING} deep"
            raise Rejected("nesting", message, self._source.at(start))
        self.offset += 1
        if char == "(":
            return self._list(start, depth + 1)
        return Form((PREFIXES[char], self.datum(depth + 1)), None, start)

    def _string(self) -> Text:
        if not (match := _STRING.match(self._text, self.offset)):
            raise self._error("unexpected EOF while reading string", self.offset)
        self.offset = match.end()
        return Text(_ESCAPE.sub(lambda escape: _CONTROLS.get(escape[1], escape[1]), match[1]))

    def _list(self, start: int, depth: int) -> Datum:
        items: list[Datum] = []
        while (char := self.peek()) != ")":
            if not char:
                raise self._error("unexpected EOF while reading list", start)
            item_start = self.offset
            item = self.datum(depth)
            if char == "." and item == ".":
                return listed(items, self._tail(item_start, depth), start)
            items.append(item)
        self.offset += 1
        return listed(items, None, start)

    def _tail(self, dot: int, depth: int) -> Datum:
        if not self.peek():
            raise self._error("unexpected EOF after . in list", dot)
        tail = self.datum(depth)
        if self.peek() != ")":
            raise self._error("expected ) after dotted-tail", self.offset)
        self.offset += 1
        return tail

    def _error(self, message: str, offset: int) -> Rejected:
        return Rejected("syntax", message, self._source.at(offset))
