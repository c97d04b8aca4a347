"""Reads plain problems and terms.

One regular expression and a stack read a file of 100,000 equations ten times as fast as Lark does.
"""

import math
import re
from itertools import islice
from operator import length_hint
from typing import NoReturn

from twinrun.languages.collector import collector_paused
from twinrun.languages.source import Rejected, Source
from twinrun.languages.unify.quoting import unquote
from twinrun.languages.unify.syntax import (
    NIL,
    WILDCARD,
    Atom,
    Compound,
    Float,
    Integer,
    Object,
    Problem,
    String,
    Term,
    Var,
    make_list,
    paired,
    problem_of,
)

MAX_DIGITS = 4000

TOKEN = re.compile(
    r"""\s*+ (?: (?: %[^\n]*+ | /\*(?s:.*?)\*/ ) \s*+ )*+
    (   [,)=.]
      | [^\W\d]\w*+ \(?
      | -?[0-9]++ (?:\.[0-9]++)? (?:[eE][+-]?[0-9]++)?
      | ' (?: [^'\\\n]++ | \\x[0-9a-fA-F]++\\ | \\. | '' )*+ ' \(?
      | " (?: [^"\\\n]++ | \\x[0-9a-fA-F]++\\ | \\. | "" )*+ "
      | \[ \s*+ \] | \{ \s*+ \}
      | /\*(?s:.*) | ['"].* | \S | \Z  # An opening that is never closed takes the rest, to be tried but once.
    )""",
    re.VERBOSE,
)
_QUOTED = re.compile(r"""(['"]) (?: (?!\1)[^\\] | \\x[0-9a-fA-F]++\\ | \\. | \1\1 )*+ \1 \(?""", re.VERBOSE)
_NUMBER = re.compile(r"-?[0-9]")
_END = ""
_TAIL = "|"


def parse_problem(source: Source) -> Problem:
    with collector_paused():
        reader = Reader(source)
        sides = reader.equations()
        return problem_of(sides) if WILDCARD.name in reader.leaves else Problem(paired(sides))


def parse_sides(source: Source) -> list[Term]:
    """The two sides of each equation, with `_` left as it is."""
    return Reader(source).equations()


def parse_term(source: Source) -> Term:
    reader = Reader(source)
    return reader.term(reader.next(), _END)


class Reader:
    pattern = TOKEN

    def __init__(self, source: Source) -> None:
        self._source = source
        self._tokens: list[str] = self.pattern.findall(source.text)
        self._unread = iter(self._tokens)
        self.next = self._unread.__next__
        self.leaves: dict[str, Term] = {}
        self._functors: dict[str, str] = {}

    def equations(self) -> list[Term]:
        sides = []
        while token := self.next():
            sides.append(self.term(token, "="))
            sides.append(self.term(self.next(), "."))
        return sides

    def term(self, token: str, ending: str) -> Term:
        """The term that starts with `token`, which `ending` must follow."""
        read, leaves = self.next, self.leaves
        # Of each open bracket: what closes it, the name of a compound, the parts so far, an object's keys.
        enclosing: list[tuple[str, str, list[Term], dict[str, None]]] = []
        while True:
            term = leaves.get(token)
            if term is None:
                if token in ("[", "{") or token[-1:] == "(":
                    enclosing.append(self._open(token))
                    token = read()
                    continue
                term = leaves[token] = self._leaf(token)
            token = read()
            while enclosing:
                closer, name, parts, keys = enclosing[-1]
                parts.append(term)
                if token != closer:
                    break
                enclosing.pop()
                if closer == ")":
                    term = Compound(name, tuple(parts))
                elif closer == "}":
                    term = Object(tuple(keys), tuple(parts))
                else:
                    term = make_list(parts[:-1], term) if name == _TAIL else make_list(parts)
                token = read()
            else:
                if token != ending:
                    self._expected(f"'{ending}'" if ending else "the end of the term", token)
                return term
            if token == "," and closer == "}":
                self._key(keys)
            elif closer == "]" and name == _TAIL:
                self._expected("']'", token)
            elif token == _TAIL and closer == "]":
                enclosing[-1] = (closer, _TAIL, parts, keys)
            elif token != ",":
                self._expected("',', '|' or ']'" if closer == "]" else f"',' or '{closer}'", token)
            token = read()

    def _open(self, token: str) -> tuple[str, str, list[Term], dict[str, None]]:
        keys: dict[str, None] = {}
        if token == "[":
            return "]", "", [], keys
        if token == "{":
            self._key(keys)
            return "}", "", [], keys
        if token not in self._functors:
            functor = self._leaf(token if token == "(" or token[0] in "'\"/" else token[:-1])
            if not isinstance(functor, Atom):
                self._refuse("a variable cannot take arguments; start the name in lower case, or quote it")
            self._functors[token] = functor.value
        return ")", self._functors[token], [], keys

    def _key(self, keys: dict[str, None]) -> None:
        token = self.next()
        if token[:1] != '"':
            self._expected("a key in double quotes", token)
        if (key := self._text(token)) in keys:
            self._refuse(f"this object already has the key {token}")
        keys[key] = None
        if (token := self.next()) != ":":
            self._expected("':'", token)

    def _leaf(self, token: str) -> Term:
        first = token[:1]
        if first.isupper() or first == "_":
            return Var(token)
        if first.isalpha():
            return Atom(token)
        if _NUMBER.match(token):
            return self._number(token)
        if first == "'":
            return Atom(self._text(token))
        if first == '"':
            return String(self._text(token))
        if first not in ("[", "{"):
            self._expected("a term", token)
        return NIL if first == "[" else Object((), ())

    def _number(self, token: str) -> Term:
        if token.lstrip("-").isdigit():
            if len(token.lstrip("-")) > MAX_DIGITS:
                self._refuse(f"this integer has more than the limit of {MAX_DIGITS} digits")
            return Integer(int(token))
        if not math.isfinite(value := float(token)):
            self._refuse("this number is too large for a float")
        return Float(value + 0.0)  # -0.0 is 0.0

    def _text(self, token: str) -> str:
        if not _QUOTED.fullmatch(token):
            self._refuse(f"this {token[0]} is not closed on its line")
        try:
            return unquote(token.removesuffix("("))
        except ValueError as error:
            self._refuse(str(error))

    def _expected(self, what: str, token: str) -> NoReturn:
        if token.startswith("/*"):
            self._refuse("this comment is never closed")
        found = repr(token if len(token) <= 30 else f"{token[:27]}...") if token else "end of input"
        self._refuse(f"unexpected {found}; expected {what}")

    def _last(self) -> int:
        """The index of the last token read."""
        return len(self._tokens) - length_hint(self._unread) - 1

    def _refuse(self, message: str, index: int | None = None) -> NoReturn:
        """Point at a token, by default the last one read. Tokens carry no offsets, so this scans again."""
        index = self._last() if index is None else index
        token = next(islice(self.pattern.finditer(self._source.text), index, None))
        raise Rejected("syntax", message, self._source.at(token.start(1) if token[1] else token.start()))
