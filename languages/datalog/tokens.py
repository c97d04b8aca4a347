"""The tokens of both syntaxes, and a cursor over them.

The parser is not built on Lark: a parenthesis opens a term or a group depending on what follows its match,
and building LALR tables would cost more time than most programs take to run.
"""

import re
from functools import cached_property
from itertools import islice

from twinrun.languages.source import Position, Rejected, Source

END = "end"
CONSTRAINTS = ("match", "contains")

_BATCH = 2048

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_COMMENT = r"//[^\n]*|/\*[\s\S]*?\*/"
_DECLARATION = re.compile(
    rf"{_STRING}|'[^'\n]*'|{_COMMENT}|/\*[\s\S]*|^[ \t]*%.*|(\.decl\b)\s*(?:/[*/]|[\w?.]+\s*[(,/=])",
    re.MULTILINE,
)
_DIRECTIVES = (
    "decl|type|number_type|symbol_type|input|output|printsize|plan|pragma|"
    "comp|init|functor|override|limitsize|include|once|lattice"
)
_TOKEN = r"""(?:\s+|{comment})*+(?:
    (?P<name>{name})
  | (?P<number>[0-9]\w*(?:\.[0-9]+(?:\.[0-9]+\.[0-9]+)?)?)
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
    "@": "user-defined functors",
    **dict.fromkeys(("?-", "?"), "queries (every derived relation is an output)"),
}


def outside_core(construct: str, position: Position | None) -> Rejected:
    return Rejected("unsupported", f"not supported: {construct}", position)


class Tokens:
    """A token's kind is `name`, `number`, `string`, `directive`, `end`, or the text of a punctuation mark.

    Tokens are read in batches, as they are needed, so that refusing a text does not cost reading all of it.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        text = source.text
        self.textbook = ".decl" not in text or not any(found[1] for found in _DECLARATION.finditer(text))
        self.index = 0
        self.reach = 4 * _BATCH
        """How many tokens ahead to look for the match of a parenthesis."""
        self.guessed = False
        """Whether a match lay beyond that, so that what was said about it may be wrong."""
        self._syntax = _TEXTBOOK if self.textbook else _SOUFFLE
        self._unread = re.finditer(_TOKEN.format(directives=_DIRECTIVES, **self._syntax), text, re.VERBOSE)
        self._kinds: list[str] = []
        self._texts: list[str] = []
        self._offsets: list[int] = []
        self._fault: Rejected | None = None
        self._opened: list[int] = []
        self._closing: dict[int, int] = {}
        self._with_comma: set[int] = set()
        self._paired = 0
        self._scan()

    def _scan(self) -> None:
        """Read one more batch. Past the end, that is the end again."""
        if self._fault:
            raise self._fault
        if self._kinds[-1:] == [END]:
            self._kinds.append(END)
            self._texts.append("")
            self._offsets.append(self._offsets[-1])
            return
        spellings = _TEXTBOOK_SPELLINGS if self.textbook else {}
        for found in islice(self._unread, _BATCH):
            group = found.lastgroup or END
            text = found[group]
            offset = found.start(0 if group == END else group)
            if text in _UNCLOSED:
                self._fault = Rejected("syntax", _UNCLOSED[text], self.source.at(offset))
                raise self._fault
            self._kinds.append(spellings.get(text, text) if group == "mark" else group)
            self._texts.append(text)
            self._offsets.append(offset)
            if group == END:
                break

    def _reached(self, ahead: int) -> int:
        while self.index + ahead >= len(self._kinds):
            self._scan()
        return self.index + ahead

    def kind(self, ahead: int = 0) -> str:
        try:
            return self._kinds[self.index + ahead]
        except IndexError:
            return self._kinds[self._reached(ahead)]

    def text(self, ahead: int = 0) -> str:
        try:
            return self._texts[self.index + ahead]
        except IndexError:
            return self._texts[self._reached(ahead)]

    def position(self) -> Position:
        return self.source.at(self._offsets[self._reached(0)])

    def take(self) -> str:
        text = self.text()
        self.index += 1
        return text

    def accept(self, kind: str) -> bool:
        found = self.kind() == kind
        self.index += found
        return found

    def expect(self, kind: str, wanted: str = "") -> str:
        if self.kind() != kind:
            raise self.unexpected(wanted or repr(kind))
        return self.take()

    def skip_annotations(self) -> None:
        """`@[...]` and `@![...]` are for other tools."""
        while self.kind() == "@" and self.kind(opening := 1 + (self.kind(1) == "!")) == "[":
            self.index += max(self.after_parentheses(opening), 1)

    def unexpected(self, wanted: str) -> Rejected:
        if self.kind() in _FOREIGN_MARKS:
            return outside_core(_FOREIGN_MARKS[self.kind()], self.position())
        found = "end of input" if self.kind() == END else repr(self.text()[:30])
        return Rejected("syntax", f"unexpected {found}; expected {wanted}", self.position())

    def name_length(self) -> int:
        """How many tokens make up the name here, which may be qualified as in `a.b.c`."""
        length = 1
        while not self.textbook and self.kind(length) == "." and self.kind(length + 1) == "name":
            dot = self.index + length
            if self._offsets[dot + 1] != self._offsets[dot - 1] + len(self._texts[dot - 1]) + 1:
                break
            length += 2
        return length

    def qualified_name(self, wanted: str) -> str:
        if self.kind() != "name":
            raise self.unexpected(wanted)
        start = self.index
        self.index += self.name_length()
        return "".join(self._texts[start : self.index])

    def after_parentheses(self, ahead: int) -> int:
        """How far ahead the token is that follows the match of the `(` at `ahead`. Without one, the `(`."""
        closing = self._match(self.index + ahead)
        return ahead if closing is None else closing + 1 - self.index

    def encloses_comma(self, guess: bool) -> bool:
        """Whether this is a `(` with a comma directly inside."""
        if self.kind() != "(":
            return False
        out_of_reach = self._match(self.index) is None and self._kinds[-1] != END
        return self.index in self._with_comma or (out_of_reach and guess)

    def _match(self, opening: int) -> int | None:
        while opening not in self._closing:
            if self._paired < len(self._kinds):
                self._pair_brackets()
            elif self._kinds[-1] == END:
                return None
            elif len(self._kinds) > opening + self.reach:
                self.guessed = True
                return None
            else:
                self._scan()
        return self._closing[opening]

    def _pair_brackets(self) -> None:
        opened = self._opened
        for index, kind in enumerate(self._kinds[self._paired :], self._paired):
            if kind in ("(", "{", "["):
                opened.append(index)
            elif opened and kind in (")", "}", "]"):
                self._closing[opened.pop()] = index
            elif opened and kind == ",":
                self._with_comma.add(opened[-1])
        self._paired = len(self._kinds)

    @cached_property
    def constraints(self) -> set[str]:
        """The built-in constraints, but for those whose name the program gives to a relation of its own."""
        comment, string = self._syntax["comment"], self._syntax["string"]
        before, letter = (r"\.", r"\w") if self.textbook else (r"\.decl\b", r"[\w?]")
        named = rf"(?:\A|{before})(?:\s+|{comment})*+(match|contains)(?!{letter})"
        skipped = rf"{string}|{comment}|/\*[\s\S]*|\".*"
        return {*CONSTRAINTS} - {*re.findall(f"{named}|{skipped}", self.source.text)}
