"""The parser of queries, constant terms and whole cases."""

import re
from pathlib import Path

from twinrun.languages.document_files import read_document
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.expressions import ExpressionParser
from twinrun.languages.rego.modules import linked, parse_file
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value, from_document
from twinrun.languages.source import Inputs, Rejected, Source

_COMMENTS = re.compile(r"(?:\s++|#[^\n]*+)*+")
# A comment such as `# input: the request` is prose, so each setting must start as its value would.
_SETTING = re.compile(
    r"^# (?:input: *(?P<input>(?:[-\[{\"0-9]|set\(\)|(?:true|false|null)$).*)|data: *(?P<data>\{.*)"
    r"|query: *(?P<query>.*[^\w\s,'].*|\w+|not \w+)|strict: *(?P<strict>true|false)"
    r"|earlier inputs: *(?P<earlier>\[.*))$",
    re.MULTILINE,
)


def parse_modules(source: Source, version: str | None = "v1") -> tuple[s.Module, ...]:
    """Each `package` line starts a module. Without a version, the text tells which it is."""
    return linked(parse_file(source, version))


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


def _settings(source: Source) -> dict[str | None, tuple[int, int]]:
    header = _COMMENTS.match(source.text)
    settings: dict[str | None, tuple[int, int]] = {}
    for found in _SETTING.finditer(header[0] if header else ""):
        if found.lastgroup in settings:
            raise Rejected(PARSE_ERROR, f"the {found.lastgroup} is given twice", source.at(found.start()))
        settings[found.lastgroup] = found.span(found.lastgroup or 0)
    return settings


def is_whole_case(source: Source) -> bool:
    """Whether its comments give an input, data or a query, as those of a saved finding do."""
    header = _COMMENTS.match(source.text)
    return bool(header and _SETTING.search(header[0]))


def version_of(inputs: Inputs) -> str | None:
    if (version := inputs.options.get("version")) not in (None, "v0", "v1"):
        raise Rejected("option", f"the option version is v0 or v1, not {version!r}")
    return version


def parse(source: Source, inputs: Inputs) -> s.Case:
    """A case. Comments above the first package may give its parts, and `inputs` overrides them."""
    return case_of(parse_modules(source, version_of(inputs)), source, inputs)


def case_of(modules: tuple[s.Module, ...], source: Source, inputs: Inputs) -> s.Case:
    """The case of these modules, with the parts that `inputs` and the comments of `source` give."""
    settings = _settings(source)

    def document(name: str, path: Path | None, absent: MaybeValue) -> MaybeValue:
        if path is not None:
            return from_document(read_document(path, inputs.encoding))
        return parse_value(source, *settings[name]) if name in settings else absent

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
    given, earlier = document("input", inputs.input, UNDEFINED), document("earlier", None, ())
    assert isinstance(earlier, tuple)
    return s.Case(modules, query, given, data, strict == "true", earlier)
