"""The parser of statements and bodies."""

import re

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.terms import CONSTANTS, TermParser
from twinrun.languages.rego.tokens import PARSE_ERROR, Cursor
from twinrun.languages.source import Rejected, Source

_TEMPLATE_TEXT = {'"': re.compile(r'(?:[^"\\{\n]++|\\.)*+'), "`": re.compile(r"(?:[^`\\{]++|\\\{?)*+")}


class ExpressionParser(TermParser):
    def __init__(self, source: Source, start: int = 0, end: int | None = None) -> None:
        super().__init__(source, start, end)
        self._templates: dict[int, s.Template] = {}

    def template(self) -> s.Template:
        """Its text is not made of tokens, so it is read once, however often the parser comes back to it."""
        if self.index not in self._templates:
            self._templates[self.index] = self._read_template()
        template = self._templates[self.index]
        self.advance()
        return template

    def _read_template(self) -> s.Template:
        text, quote, offset = self.source.text, self.token.text[1], self.token.offset + 2
        parts: list[str | s.Statement] = []
        while found := _TEMPLATE_TEXT[quote].match(text, offset, self.end):
            if found[0]:
                parts.append(found[0].replace("\\{", "{") if quote == "`" else self._unescaped(found))
            if text.startswith(quote, found.end(), self.end):
                self.resume(found.end() + 1)
                return s.Template(tuple(parts))
            if not text.startswith("{", found.end(), self.end):
                break
            inner = ExpressionParser(self.source, found.end() + 1, self.end)
            inner.keywords, inner._depth = self.keywords, self._depth + 1
            statement = inner.statement()
            if statement.negated or not isinstance(statement.expression, s.Term):
                raise Rejected(PARSE_ERROR, "only a term can stand in a template string", statement.at)
            if inner.token.text != "}":
                raise inner.unexpected("`}`")
            parts.append(statement)
            offset = inner.token.offset + 1
        raise self.error("this string is never closed")

    def _unescaped(self, found: re.Match[str]) -> str:
        plain = re.sub(r"\\.", lambda escape: "{" if escape[0] == "\\{" else escape[0], found[0])
        try:
            return Cursor(Source(f'"{plain}"')).string()
        except Rejected as error:
            raise Rejected(error.kind, error.message, self.source.at(found.start())) from None

    def body(self, closer: str) -> s.Body:
        """Statements up to `closer`, which is left unread. The empty text stands for the end."""
        statements = [self.statement()]
        while self.token.text != closer:
            if not self.take(";") and ("\n" not in self.token.gap or self.token.kind == "end"):
                raise self.unexpected(f"`;`, a new line or `{closer}`" if closer else "`;` or a new line")
            statements.append(self.statement())
        return tuple(statements)

    def block(self) -> s.Body:
        self._descend()
        self.expect("{")
        body = self.body("}")
        self.advance()
        self._depth -= 1
        return body

    def statement(self) -> s.Statement:
        position = self.here()
        negated = self.take("not")
        expression: s.Expression
        if negated and (self.at_keyword("some") or self.at_keyword("every")):
            raise self.error(f"`{self.token.text}` cannot be negated")
        if self.take("some"):
            expression = self._some()
        elif self.take("every"):
            expression = self._every()
        else:
            expression = self.term(pairs=True)
            if self.take("="):
                expression = s.Unify("=", expression, self.term(pairs=True))
            elif self.take(":="):
                expression = s.Unify(":=", expression, self.term(pairs=True))
        modifiers = []
        while not isinstance(expression, s.Some) and self.take("with"):
            if self.at_keyword("contains"):
                raise self.error("`contains` is a keyword here, and cannot be replaced")
            target = self.operand()
            self.expect("as")
            modifiers.append(s.With(target, self.term(pairs=True)))
        return s.Statement(expression, negated, tuple(modifiers), position)

    def _some(self) -> s.Some | s.SomeIn:
        position = self.here()
        terms = [self._declared()]
        while self.take(","):
            terms.append(self._declared())
        if len(terms) <= 2 and self.take("in"):
            return s.SomeIn(terms[0] if len(terms) == 2 else None, terms[-1], self._binary(2, True))
        names = tuple([term for term in terms if isinstance(term, s.Var)])
        if len(names) < len(terms):
            raise Rejected(PARSE_ERROR, "write `some x, y`, `some x in xs` or `some k, v in xs`", position)
        return s.Some(names)

    def _declared(self) -> s.Term:
        """A variable or a pattern. Before `in`, any operation will do, but a new line ends a declaration."""
        start = self.index
        term = self.operand()
        if self.token.text not in s.OPERATORS or "\n" in self.token.gap:
            return term
        self.seek(start)
        return self._binary(2, True)

    def _every(self) -> s.Every:
        key, value = None, self.variable()
        if self.take(","):
            key, value = value, self.variable()
        self.expect("in")
        return s.Every(key, value, self._binary(2, True), self.block())

    def variable(self) -> s.Var:
        if self.token.kind != "name" or self.token.text in self.keywords - {"contains"}:
            raise self.unexpected("a name")
        position = self.here()
        return s.Var(self.advance().text, position)

    def guard(self, after_else: bool) -> s.Body:
        """What follows `if`: a block, or one statement, which may itself start with a brace."""
        if self.token.text != "{":
            return (self.statement(),)
        start = self.index
        if not after_else and self._opens_comprehension():
            return self._either(self._lone_statement, self._final_block, start)
        return self._either(self._final_block, self._lone_statement, start)

    def _opens_comprehension(self) -> bool:
        """OPA takes `if { a | b }` for a comprehension, and not for a body that holds a union."""
        start, depth = self.index, self._depth
        try:
            self.advance()
            if self.token.text in self.keywords - CONSTANTS.keys():
                return False
            self.operand()
            return self.token.text == "|"
        except Rejected:
            return False
        finally:
            self.seek(start)
            self._depth = depth

    def _lone_statement(self) -> s.Body:
        statement = self.statement()
        if isinstance(statement.expression, s.Set):
            raise self.error("a set cannot stand for a body")
        return (statement,)

    def _final_block(self) -> s.Body:
        block = self.block()
        if self._at_step() or self.token.text in (*s.OPERATORS, "=", ":=") or self.at_keyword("in"):
            raise self.unexpected("the end of the rule")
        return block
