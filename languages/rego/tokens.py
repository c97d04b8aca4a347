"""Rego's tokens, and a cursor over them."""

import json
import re
from typing import NamedTuple

from twinrun.languages.documents import whole_characters
from twinrun.languages.rego.syntax import KEYWORDS
from twinrun.languages.source import Position, Rejected, Source

PARSE_ERROR = "rego_parse_error"

_TOKEN = re.compile(
    r"(?P<gap>(?:[ \t\r\n]++|#[^\n]*+)*+)(?:"
    r"(?P<name>[A-Za-z_][A-Za-z0-9_]*)"
    r"|(?P<number>(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r'|(?P<string>"(?:[^"\\\n]++|\\.)*+"|`[^`]*+`)'
    r'|(?P<template>\$["`])'
    r"|(?P<mark>:=|[=!<>]=|[-+*/%&|<>=:;,.()\[\]{}])"
    r"|(?P<end>\Z)|(?P<stray>[\s\S]))"
)
_INFIX_WORDS = ("in", "if", "contains", "as")


class Token(NamedTuple):
    kind: str
    text: str
    offset: int
    gap: str
    """The blanks and comments before it."""


class Cursor:
    """The tokens of a stretch of source text, which are read only as far as the parser gets."""

    def __init__(self, source: Source, start: int = 0, end: int | None = None) -> None:
        self.source = source
        self._tokens: list[Token] = []
        self.end = len(source.text) if end is None else end
        self.keywords = KEYWORDS
        self._unread = _TOKEN.finditer(source.text, start, self.end)
        self.seek(0)

    def resume(self, offset: int) -> None:
        """The current token reaches as far as `offset`, so the next one starts there."""
        del self._tokens[self.index + 1 :]
        self._unread = _TOKEN.finditer(self.source.text, offset, self.end)

    def seek(self, index: int) -> None:
        while len(self._tokens) < index + 2:
            if found := next(self._unread, None):
                kind = found.lastgroup or ""
                self._tokens.append(Token(kind, found[kind], found.start(kind), found["gap"]))
            else:
                self._tokens.append(self._tokens[-1])
        self.index = index
        self.token = self._tokens[index]

    def advance(self) -> Token:
        token = self.token
        self.seek(self.index + 1)
        return token

    def here(self) -> Position:
        return self.source.at(self.token.offset)

    def touches(self, *marks: str) -> bool:
        """Whether one of these follows the current token, with no space between."""
        following = self._tokens[self.index + 1]
        return following.text in marks and not following.gap

    def at_keyword(self, word: str) -> bool:
        """A keyword that starts a reference, as in `not.allowed`, is a name."""
        if self.token.text != word or word not in self.keywords or self.touches("."):
            return False
        return not self.touches("[") or (word in _INFIX_WORDS and "\n" not in self.token.gap)

    def take(self, text: str) -> bool:
        found = self.token.text == text and (self.token.kind == "mark" or self.at_keyword(text))
        if found:
            self.advance()
        return found

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected(f"`{text}`")

    def string(self) -> str:
        position, text = self.here(), self.advance().text
        if text[0] == "`" or "\\" not in text:
            return text[1:-1]
        try:
            return whole_characters(json.loads(text, strict=False), position)
        except json.JSONDecodeError as error:
            place = self.source.at(position.offset + error.pos)
            raise Rejected(PARSE_ERROR, "this escape is not valid", place) from None

    def error(self, message: str) -> Rejected:
        return Rejected(PARSE_ERROR, message, self.here())

    def unexpected(self, wanted: str) -> Rejected:
        kind, text, _, _ = self.token
        if kind == "stray" and text in '"`':
            return self.error("this string is never closed")
        shown = f"`{text[:40]}`" if text.isprintable() else ascii(text[:40])
        return self.error(f"expected {wanted}, found {'the end' if kind == 'end' else shown}")
