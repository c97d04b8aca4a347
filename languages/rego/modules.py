"""The parser of modules, in Rego v1 and v0. Both give the tree of v1."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.expressions import ExpressionParser
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.source import Rejected, Source

_DROPPED_CALL = re.compile(r"(?<![\w.])(?:any|all|re_match|set_diff|cast_[a-z]+|net\.cidr_overlap)\(")


class Parsed(NamedTuple):
    module: s.Module
    is_v0: bool


class _ModuleParser(ExpressionParser):
    def modules(self, v0: bool) -> list[Parsed]:
        modules = []
        while self.token.kind != "end":
            self._v0 = v0
            self.keywords = s.KEYWORDS - s.FUTURE_KEYWORDS if v0 else s.KEYWORDS
            position = self.here()
            self.expect("package")
            package = self._names()
            imports: list[s.Import] = []
            rules: list[s.Rule] = []
            while self.token.kind != "end" and not self.at_keyword("package"):
                if self.at_keyword("import"):
                    imports += self._import()
                else:
                    rules += self._rules()
                self.take(";")
            modules.append(Parsed(s.Module(package, tuple(imports), tuple(rules), position), self._v0))
        return modules

    def _reference(self, what: str) -> s.Term:
        if self.token.kind != "name" or (
            self.token.text in self.keywords and not self.touches(".", "[", "(")
        ):
            raise self.unexpected(what)
        return self.steps(s.Var(self.advance().text))

    def _names(self) -> tuple[str, ...]:
        position = self.here()
        if (names := s.names_of(self._reference("a path"))) is None:
            raise Rejected(PARSE_ERROR, "this path may hold only names and strings", position)
        return names

    def _import(self) -> list[s.Import]:
        self.advance()
        position = self.here()
        match path := self._names():
            case "rego", "v1":
                self._v0, self.keywords = False, s.KEYWORDS
            case "future", "keywords":
                self.keywords = s.KEYWORDS
            case "future", "keywords", word if word in s.FUTURE_KEYWORDS:
                self.keywords |= {word, "in"} if word == "every" else {word}
            case "future", *_:
                raise Unsupported("import", f"{position}: import {'.'.join(path)} is not supported")
            case "data" | "input", *_:
                return [s.Import(path, self.variable().name if self.take("as") else None, position)]
            case _:
                raise Rejected(PARSE_ERROR, "an import must start with data, input, future or rego", position)
        return []

    def _rules(self) -> list[s.Rule]:
        """One head, and a rule for each of its bodies."""
        position = self.here()
        default = self.take("default")
        name = self.token.text
        if self._v0 and name in s.FUTURE_KEYWORDS and not self.touches("("):
            raise self.error(f"in Rego v0, `{name}` needs `import future.keywords.{name}`")
        head = self._reference("a rule")
        path = head.path if isinstance(head, s.Ref) else ()
        params = self.terms(")") if not self.token.gap and self.take("(") else ()
        contains = not params and not default and self.take("contains")
        value = self.term(pairs=True) if contains else self._value()
        if self._v0 and value is None and len(path) == 1 and not (params or default or self.at_keyword("if")):
            contains, value, path = True, path[0], ()
        body = () if default else self._body()
        if value is None and not body and (default or not params):
            wanted = "`{`, `=` or `:=`" if self._v0 else "`if`, `:=` or `contains`"
            raise self.unexpected("`:=`" if default else wanted)
        rule = s.Rule(name, value, body, path, params, contains, default, (), position)
        rules = [self._with_else(rule)]
        while body and self.token.text == "{":
            rules.append(self._with_else(replace(rule, at=self.here(), body=self.block())))
        return rules

    def _with_else(self, rule: s.Rule) -> s.Rule:
        otherwise: list[s.Else] = []
        while self.at_keyword("else"):
            if not (otherwise[-1].body if otherwise else rule.body):
                raise self.error("`else` must follow a body")
            position = self.here()
            self.advance()
            otherwise.append(s.Else(self._value(), self._body(after_else=True), position))
        return replace(rule, otherwise=tuple(otherwise)) if otherwise else rule

    def _value(self) -> s.Term | None:
        return self.term(pairs=True) if self.take(":=") or self.take("=") else None

    def _body(self, after_else: bool = False) -> s.Body:
        if self.token.text != "{":
            return self.guard(after_else) if self.take("if") else ()
        if not self._v0:
            raise self.error("a body needs `if` before it")
        return self.block()


def parse_file(source: Source, version: str | None) -> list[Parsed]:
    """Without a version, the text is v0 if only that parses, or if it calls a builtin that v1 dropped."""
    if version:
        return _ModuleParser(source).modules(version == "v0")
    if _DROPPED_CALL.search(source.text):
        with suppress(Rejected):
            return _ModuleParser(source).modules(v0=True)
    try:
        return _ModuleParser(source).modules(v0=False)
    except Rejected as error:
        if error.kind != PARSE_ERROR or error.position is None:
            raise
        parser = _ModuleParser(source)
        try:
            return parser.modules(v0=True)
        except Rejected as other:
            # The version that got further is the one that was meant, unless v0 met a keyword of v1.
            further = other.position and other.position.offset > error.position.offset
            raise other if further and parser.token.text not in s.FUTURE_KEYWORDS else error from None


def linked(parsed: Sequence[Parsed]) -> tuple[s.Module, ...]:
    """The modules of one policy, after the changes that need a view of them all."""
    modules = tuple([each.module for each in parsed])
    if any([each.is_v0 for each in parsed]):
        from twinrun.languages.rego.upgrade import upgraded

        modules = upgraded(modules, [each.is_v0 for each in parsed])
    if any([module.at and "rego.metadata." in module.at.source.text for module in modules]):
        from twinrun.languages.rego.annotations import with_metadata

        modules = with_metadata(modules)
    return modules
