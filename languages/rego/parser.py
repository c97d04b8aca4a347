"""The parser of modules, queries, constant terms and whole cases."""

import re
from dataclasses import replace
from pathlib import Path

from twinrun.languages.document_files import read_document
from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.expressions import ExpressionParser
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value, from_document
from twinrun.languages.source import Inputs, Rejected, Source

_COMMENTS = re.compile(r"(?:\s++|#[^\n]*+)*+")
# A comment such as `# input: the request` is prose, so each setting must start as its value would.
_SETTING = re.compile(
    r"^# (?:input: *(?P<input>(?:[-\[{\"0-9]|set\(\)|(?:true|false|null)$).*)|data: *(?P<data>\{.*)"
    r"|query: *(?P<query>.*[^\w\s,'].*|\w+|not \w+)|strict: *(?P<strict>true|false))$",
    re.MULTILINE,
)
_KNOWN_FUTURES = [("future", "keywords", *word) for word in [(), ("contains",), ("every",), ("if",), ("in",)]]


class _ModuleParser(ExpressionParser):
    def modules(self) -> tuple[s.Module, ...]:
        modules = []
        while self.token.kind != "end":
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
            modules.append(s.Module(package, tuple(imports), tuple(rules), position))
        return tuple(modules)

    def _reference(self, what: str) -> s.Term:
        if self.token.kind != "name" or (self.token.text in s.KEYWORDS and not self.touches(".", "[", "(")):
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
        path = self._names()
        if path == ("rego", "v1") or path in _KNOWN_FUTURES:
            return []
        if path[0] == "future":
            raise Unsupported("import", f"{position}: import {'.'.join(path)} is not supported")
        if path[0] not in ("data", "input"):
            raise Rejected(PARSE_ERROR, "an import must start with data, input, future or rego", position)
        return [s.Import(path, self.variable().name if self.take("as") else None, position)]

    def _rules(self) -> list[s.Rule]:
        """One head, and a rule for each of its bodies."""
        position = self.here()
        default = self.take("default")
        name = self.token.text
        head = self._reference("a rule")
        path = head.path if isinstance(head, s.Ref) else ()
        params = self.terms(")") if not self.token.gap and self.take("(") else ()
        contains = not params and not default and self.take("contains")
        value = self.term(pairs=True) if contains else self._value()
        body = () if default else self._body()
        if value is None and not body and (default or not params):
            raise self.unexpected("`:=`" if default else "`if`, `:=` or `contains`")
        rule = s.Rule(name, value, body, path, params, contains, default, (), position)
        otherwise: list[s.Else] = []
        while self.at_keyword("else"):
            if not (otherwise[-1].body if otherwise else body):
                raise self.error("`else` must follow a body")
            self.advance()
            otherwise.append(s.Else(self._value(), self._body(after_else=True)))
        rules = [replace(rule, otherwise=tuple(otherwise)) if otherwise else rule]
        while body and self.token.text == "{":
            rules.append(replace(rule, body=self.block()))
        return rules

    def _value(self) -> s.Term | None:
        return self.term(pairs=True) if self.take(":=") or self.take("=") else None

    def _body(self, after_else: bool = False) -> s.Body:
        if self.token.text == "{":
            raise self.error("a body needs `if` before it")
        return self.guard(after_else) if self.take("if") else ()


def parse_modules(source: Source) -> tuple[s.Module, ...]:
    """Each `package` line starts a module."""
    return _ModuleParser(source).modules()


def parse_query(source: Source, start: int = 0, end: int | None = None) -> s.Body:
    return ExpressionParser(source, start, end).body("")


def parse_value(source: Source, start: int = 0, end: int | None = None) -> Value:
    """A constant in Rego's notation, of which JSON is a part."""
    parser = ExpressionParser(source, start, end)
    term = parser.term()
    if parser.token.kind != "end":
        raise parser.unexpected("the end of the value")

    def constant(term: s.Term) -> Value:
        match term:
            case s.Scalar(value):
                return value
            case s.Array(items):
                return tuple([constant(item) for item in items])
            case s.Set(items):
                return frozenset([constant(item) for item in items])
            case s.Object(pairs):
                return Obj({constant(key): constant(item) for key, item in pairs})
        raise Rejected(PARSE_ERROR, "this value may hold only constants", source.at(start))

    return constant(term)


def parse(source: Source, inputs: Inputs) -> s.Case:
    """A case. Comments above the first package may give its parts, and `inputs` overrides them."""
    header = _COMMENTS.match(source.text)
    settings: dict[str | None, tuple[int, int]] = {}
    for found in _SETTING.finditer(header[0] if header else ""):
        if found.lastgroup in settings:
            raise Rejected(PARSE_ERROR, f"the {found.lastgroup} is given twice", source.at(found.start()))
        settings[found.lastgroup] = found.span(found.lastgroup or 0)

    def document(name: str, path: Path | None, absent: MaybeValue) -> MaybeValue:
        if path is not None:
            return from_document(read_document(path, inputs.encoding))
        return parse_value(source, *settings[name]) if name in settings else absent

    modules = parse_modules(source)
    if inputs.query is not None:
        query = parse_query(Source(inputs.query, "--query"))
    elif "query" in settings:
        query = parse_query(source, *settings["query"])
    elif modules:
        query = s.package_query(modules[0].package)
    else:
        raise Rejected(PARSE_ERROR, "a policy must start with `package`", source.at(len(source.text)))
    if not isinstance(data := document("data", inputs.data, Obj()), Obj):
        place = Source("", str(inputs.data)).at(0) if inputs.data else source.at(settings["data"][0])
        raise Rejected("data", "the data must be an object", place)
    strict = inputs.options.get("strict", source.text[slice(*settings.get("strict", (0, 0)))] or "false")
    if strict not in ("true", "false"):
        raise Rejected("option", f"the option strict is true or false, not {strict!r}")
    return s.Case(modules, query, document("input", inputs.input, UNDEFINED), data, strict == "true")
