"""The parser of terms. It is hand-written, as spaces and line breaks decide what tokens mean."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from twinrun.languages.documents import exact_number
from twinrun.languages.nesting import MAX_NESTING, too_deep
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.tokens import PARSE_ERROR, Cursor
from twinrun.languages.rego.values import FALSE, TRUE, Atom, Scientific
from twinrun.languages.source import Rejected, Source

T = TypeVar("T")

CONSTANTS: dict[str, Atom] = {"null": None, "true": TRUE, "false": FALSE}

_TALLEST = 24 * MAX_NESTING
"""The limit for chains that each keep to `MAX_NESTING`, but start with one another: `(a + b) + c`."""


class TermParser(Cursor, ABC):
    def __init__(self, source: Source, start: int = 0, end: int | None = None) -> None:
        super().__init__(source, start, end)
        self._depth = 0
        self._height = 0
        """The most operators above one another in what has been read of the current term."""
        self._brackets: dict[int, tuple[s.Term, int] | Rejected] = {}

    @abstractmethod
    def body(self, closer: str) -> s.Body: ...

    @abstractmethod
    def template(self) -> s.Template: ...

    def term(self, pairs: bool = False, union: bool = True) -> s.Term:
        """`pairs` allows `key, value in xs`. Without `union`, a `|` ends the term."""
        beside, self._height = self._height, 0
        term = self._binary(2, union)
        if pairs and self.take(","):
            value = self._binary(2, union)
            if not self.take("in"):
                raise self.unexpected("`in` (statements are separated by `;` or a new line)")
            term = s.Member(term, value, self._binary(2, union))
        depth = self._depth
        while self.take("in"):
            self._descend()
            term = s.Member(None, term, self._binary(2, union))
            self._rise()
        self._depth, self._height = depth, max(beside, self._height)
        return term

    def _binary(self, tightness: int, union: bool) -> s.Term:
        depth, beside, self._height = self._depth, self._height, 0
        term = self.operand()
        while (op := self.token.text) in s.OPERATORS and (union or op != "|"):
            level = s.OPERATORS[op][0]
            if level < tightness:
                break
            self.advance()
            self._descend()
            term = s.Binary(op, term, self._binary(level + 1, union))
            self._rise()
        self._depth, self._height = depth, max(beside, self._height)
        return term

    def _rise(self) -> None:
        self._height += 1
        if self._height > _TALLEST:
            raise too_deep(self.here())

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING + 10:
            raise too_deep(self.here())

    def operand(self) -> s.Term:
        self._descend()
        term = self._operand()
        self._depth -= 1
        return term

    def _operand(self) -> s.Term:
        kind, text, _, _ = self.token
        if kind == "string":
            return s.Scalar(self.string())
        if kind == "template":
            return self.template()
        if kind == "number":
            return self._number("")
        if self.take("-"):
            if self.token.kind == "number" and not self.token.gap:
                return self._number("-")
            return s.Binary("-", s.Scalar(0), self.operand())
        if self.take("("):
            term = self.term(pairs=True)
            self.expect(")")
            if not self._at_step() or isinstance(term, s.Scalar | s.Member | s.Template):
                return term
            if isinstance(term, s.Binary):
                term = s.Call((s.OPERATORS[term.op][1],), (term.left, term.right), self.here())
            return self._suffixes(term)
        if text in ("[", "{"):
            return self._suffixes(self._bracketed())
        if text in CONSTANTS and not self.touches(".", "["):
            return s.Scalar(CONSTANTS[self.advance().text])
        if kind != "name" or (text in self.keywords and text != "contains" and not self.touches(".", "[")):
            raise self.unexpected("a term")
        position = self.here()
        term = self.steps(s.Var(self.advance().text, position))
        if self.token.text == "(" and not self.token.gap:
            if (function := s.names_of(term)) is None:
                raise self.error("only a name can be called")
            self.advance()
            args = self.terms(")")
            term = s.Set(()) if function == ("set",) and not args else s.Call(function, args, position)
            return self._suffixes(term)
        return term

    def _number(self, sign: str) -> s.Scalar:
        text = self.token.text
        if text[0] == "0" and text[1:2].isdigit():
            raise self.error("a number cannot start with a zero")
        number = exact_number(sign + text, self.here())
        self.advance()
        if self.token.kind in ("name", "number") and not self.token.gap:
            raise self.error("this number is malformed")
        return s.Scalar(Scientific(sign + text) if "e" in text.lower() else number)

    def _suffixes(self, head: s.Term) -> s.Term:
        term = self.steps(head)
        if self.token.text == "(" and not self.token.gap:
            raise self.error("only a name can be called")
        return term

    def _at_step(self) -> bool:
        return not self.token.gap and self.token.text in (".", "[")

    def steps(self, head: s.Term) -> s.Term:
        path: list[s.Term] = []
        earlier = len(head.path) if isinstance(head, s.Ref) else 0
        while self._at_step():
            if self.advance().text == ".":
                if self.token.kind != "name" or self.token.gap:
                    raise self.unexpected("a name directly after the dot")
                path.append(s.Scalar(self.advance().text))
            else:
                path.append(self.term(pairs=True))
                self.expect("]")
            if len(path) > MAX_NESTING or len(path) + earlier > _TALLEST:
                raise too_deep(self.here())
        return s.extended(head, *path) if path else head

    def terms(self, closer: str) -> tuple[s.Term, ...]:
        """Terms between commas, and then `closer`."""
        items = []
        while not self.take(closer):
            items.append(self.term())
            self._comma_or(closer)
        return tuple(items)

    def _comma_or(self, closer: str) -> None:
        if self.token.text != closer and not self.take(","):
            raise self.unexpected(f"`,` or `{closer}`")

    def _bracketed(self) -> s.Term:
        """Remembers what it read, or else nested second readings would take exponential time."""
        start = self.index
        if start not in self._brackets:
            try:
                term = self._array() if self.advance().text == "[" else self._braces()
                self._brackets[start] = term, self.index
            except Rejected as error:
                self._brackets[start] = error
        if isinstance(known := self._brackets[start], Rejected):
            raise known
        self.seek(known[1])
        return known[0]

    def _either(self, first: Callable[[], T], second: Callable[[], T], start: int) -> T:
        """The first reading, or else the second, from token `start`. If neither works, the first's error."""
        depth = self._depth
        try:
            return first()
        except Rejected as error:
            self.seek(start)
            self._depth = depth
            try:
                return second()
            except Rejected as other:
                raise (other if other.kind == "nesting" else error) from None

    def _array(self) -> s.Term:
        if self.take("]"):
            return s.Array(())
        start = self.index
        first = self.term(union=False)
        if self.token.text != "|":
            self._comma_or("]")
            return s.Array((first, *self.terms("]")))
        return self._after_bar(
            lambda: s.Comprehension("array", None, first, self._clause("]")),
            lambda: s.Array(self.terms("]")),
            start,
            start,
        )

    def _braces(self) -> s.Term:
        if self.take("}"):
            return s.Object(())
        start = self.index
        first = self.term(union=False)
        key, value, head = None, first, start
        if self.take(":"):
            key, head = first, self.index
            value = self.term(union=False)
        if self.token.text != "|":
            self._comma_or("}")
            return (
                s.Set((value, *self.terms("}"))) if key is None else s.Object(((key, value), *self._pairs()))
            )
        return self._after_bar(
            lambda: s.Comprehension("set" if key is None else "object", key, value, self._clause("}")),
            lambda: s.Set(self.terms("}")) if key is None else s.Object(self._pairs()),
            start,
            head,
        )

    def _after_bar(
        self, comprehension: Callable[[], s.Term], literal: Callable[[], s.Term], start: int, head: int
    ) -> s.Term:
        """A `|` starts a comprehension only after a lone operand. After an operation it is a union."""
        bar = self.index
        self.seek(head)
        position = self.here()
        self.operand()
        if self.index == bar:
            return self._either(comprehension, literal, start)
        self.seek(start)
        try:
            return literal()
        except Rejected as error:
            if error.kind == "nesting":
                raise
            raise Rejected(PARSE_ERROR, "put this head of a comprehension in parentheses", position) from None

    def _pairs(self) -> tuple[tuple[s.Term, s.Term], ...]:
        pairs = []
        while not self.take("}"):
            key = self.term()
            self.expect(":")
            pairs.append((key, self.term()))
            self._comma_or("}")
        return tuple(pairs)

    def _clause(self, closer: str) -> s.Body:
        self.expect("|")
        body = self.body(closer)
        self.advance()
        return body
