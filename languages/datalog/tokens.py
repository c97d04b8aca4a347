"""The tokens of both syntaxes, and a cursor over them.

The parser is not built on Lark: a parenthesis opens a term or a group depending on what follows its match,
and building LALR tables would cost more time than most programs take to run.
"""

import re
from functools import cached_property

from twinrun.languages.source import Position, Rejected, Source

END = "end"

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_COMMENT = r"//[^\n]*|/\*[\s\S]*?\*/"
_DECLARATION = re.compile(
    rf"{_STRING}|'[^'\n]*'|{_COMMENT}|/\*[\s\S]*|^[ \t]*%.*|(\.decl\b)\s*(?:/[*/]|[\w?.]+\s*[(,/])",
    re.MULTILINE,
)
_DIRECTIVES = (
    "decl|type|number_type|symbol_type|input|output|printsize|plan|pragma|"
    "comp|init|functor|override|limitsize|include|once|lattice"
)
_TOKEN = r"""(?:\s+|{comment})*+(?:
    (?P<name>{name})
  | (?P<number>[0-9]\w*(?:\.[0-9]+)?)
  | (?P<string>{string})
  | (?P<directive>\.(?:{directives})(?![\w?(]))
  | (?P<mark>{marks}:-|<:|!=|<=|>=|/\*|\S)
  | (?P<end>\Z))"""
_SOUFFLE = {"comment": _COMMENT, "name": r"(?:[^\W\d]|\?)[\w?]*", "string": _STRING, "marks": ""}
_TEXTBOOK = {
    "comment": rf"{_COMMENT}|%[^\n]*",
    "name": r"[^\W\d]\w*",
    "string": rf"{_STRING}|'(?:[^'\\\n]++|\\.)*+'",
    "marks": r"\\\+|\\==?|=\\=|=:=|==|=<|<>|\?-|",
}
_TEXTBOOK_SPELLINGS = {
    "\\+": "!", "\\=": "!=", "\\==": "!=", "=\\=": "!=", "<>": "!=", "=:=": "=", "==": "=", "=<": "<=",
}  # fmt: skip
_UNCLOSED = {'"': "this string is never closed", "/*": "this comment is never closed"}
_FOREIGN_MARKS = {
    "#": "the C preprocessor",
    "[": "records",
    "$": "algebraic types and the counter `$`",
    "@": "user-defined functors and annotations",
    **dict.fromkeys(("?-", "?"), "queries (every derived relation is an output)"),
}


def outside_core(construct: str, position: Position | None) -> Rejected:
    return Rejected("unsupported", f"not supported: {construct}", position)


class Tokens:
    """A token's kind is `name`, `number`, `string`, `directive`, `end`, or the text of a punctuation mark."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.textbook = not any(found[1] for found in _DECLARATION.finditer(source.text))
        self.index = 0
        self.kinds: list[str] = []
        self.texts: list[str] = []
        self._offsets: list[int] = []
        self._scan()

    def _scan(self) -> None:
        spellings = _TEXTBOOK_SPELLINGS if self.textbook else {}
        pattern = _TOKEN.format(directives=_DIRECTIVES, **(_TEXTBOOK if self.textbook else _SOUFFLE))
        for found in re.finditer(pattern, self.source.text, re.VERBOSE):
            group = found.lastgroup or END
            text = found[group]
            offset = found.start(0 if group == END else group)
            if text in _UNCLOSED:
                raise Rejected("syntax", _UNCLOSED[text], self.source.at(offset))
            self.kinds.append(spellings.get(text, text) if group == "mark" else group)
            self.texts.append(text)
            self._offsets.append(offset)
            if group == END:
                break
        # Room to look ahead from the end.
        self.kinds += [END] * 3
        self.texts += [""] * 3

    def kind(self, ahead: int = 0) -> str:
        return self.kinds[self.index + ahead]

    def text(self, ahead: int = 0) -> str:
        return self.texts[self.index + ahead]

    def position(self) -> Position:
        return Position(self.source, self._offsets[self.index])

    def take(self) -> str:
        self.index += 1
        return self.texts[self.index - 1]

    def accept(self, kind: str) -> bool:
        found = self.kinds[self.index] == kind
        self.index += found
        return found

    def expect(self, kind: str, wanted: str = "") -> str:
        if self.kinds[self.index] != kind:
            raise self.unexpected(wanted or repr(kind))
        return self.take()

    def unexpected(self, wanted: str) -> Rejected:
        if self.kind() in _FOREIGN_MARKS:
            return outside_core(_FOREIGN_MARKS[self.kind()], self.position())
        found = "end of input" if self.kind() == END else repr(self.text()[:30])
        return Rejected("syntax", f"unexpected {found}; expected {wanted}", self.position())

    def name_length(self) -> int:
        """How many tokens make up the name here, which may be qualified as in `a.b.c`."""
        end = self.index + 1
        while not self.textbook and self.kinds[end] == "." and self.kinds[end + 1] == "name":
            if self._offsets[end + 1] != self._offsets[end - 1] + len(self.texts[end - 1]) + 1:
                break
            end += 2
        return end - self.index

    def qualified_name(self, wanted: str) -> str:
        if self.kinds[self.index] != "name":
            raise self.unexpected(wanted)
        start = self.index
        self.index += self.name_length()
        return "".join(self.texts[start : self.index])

    def after_parentheses(self, ahead: int) -> int:
        """How far ahead the token is that follows the match of the `(` at `ahead`."""
        closing = self._parentheses[0].get(self.index + ahead, len(self._offsets) - 1)
        return closing + 1 - self.index

    def encloses_comma(self, ahead: int) -> bool:
        return self.index + ahead in self._parentheses[1]

    @cached_property
    def _parentheses(self) -> tuple[dict[int, int], set[int]]:
        closing: dict[int, int] = {}
        with_comma: set[int] = set()
        opened: list[int] = []
        for index, kind in enumerate(self.kinds):
            if kind in ("(", "{"):
                opened.append(index)
            elif opened and kind in (")", "}"):
                closing[opened.pop()] = index
            elif opened and kind == ",":
                with_comma.add(opened[-1])
        return closing, with_comma
