"""OPA's case files, in JSON or YAML: `cases`, each with modules, a query and the result that it wants."""

from functools import partial
from pathlib import Path

from twinrun.languages.document_files import read_document
from twinrun.languages.documents import Document
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.parser import parse_modules, parse_query, parse_value
from twinrun.languages.rego.query import Answer, as_comprehension
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import TRUE, UNDEFINED, MaybeValue, Obj, from_document
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.model.language import Example

_Fields = dict[str, Document]


def read(path: Path, inputs: Inputs) -> list[Example[s.Case]]:
    document = read_document(path, inputs.encoding)
    cases = document.get("cases") if isinstance(document, dict) else None
    if not isinstance(cases, list):
        return []
    examples = []
    for number, fields in enumerate(cases, 1):
        if not isinstance(fields, dict):
            raise Rejected("suite", f"{path}: case {number} must be an object")
        name = f"{path}: {fields.get('note') or f'case {number}'}"
        examples.append(Example(name, partial(_case, fields, name), _expected(fields, name)))
    return examples


def _expected(fields: _Fields, name: str) -> Outcome:
    match fields:
        case {"want_error_code": str(code)} if code:
            static = code.startswith("rego_")
            return Outcome(
                "rejected" if static else "error", kind=code, message=str(fields.get("want_error", ""))
            )
        case {"want_error": str(message)} if code := next(
            (w for w in message.split() if w.startswith("eval_")), ""
        ):
            return Outcome("error", kind=code.rstrip(":"), message=message)
        case {"want_result": list(solutions)}:
            result = from_document(solutions) if solutions else UNDEFINED
            return Outcome("ok", Answer(result, "unordered" if fields.get("sort_bindings") else "bindings"))
        case {"want_defined": False}:
            return Outcome("ok", Answer(UNDEFINED))
    raise Rejected("suite", f"{name}: the case needs a list want_result, or a want_error_code")


def _case(fields: _Fields, name: str) -> s.Case:
    texts, asked, data = (
        fields.get("modules") or [],
        fields.get("query"),
        from_document(fields.get("data") or {}),
    )
    if not (isinstance(texts, list) and all(isinstance(text, str) for text in texts)):
        raise Rejected("suite", f"{name}: modules must be a list of strings")
    if not (isinstance(asked, str) and isinstance(data, Obj)):
        raise Rejected("suite", f"{name}: the query must be a string, and the data an object")
    sources = [Source(str(text), f"{name}: module {number}") for number, text in enumerate(texts, 1)]
    query = parse_query(Source(asked, f"{name}: query"))
    if as_comprehension(query)[0].body is not query:
        # These files always want bindings, which a lone term does not ask for.
        query = (*query, s.Statement(s.Scalar(TRUE)))
    given: MaybeValue = from_document(fields["input"]) if "input" in fields else UNDEFINED
    if "input_term" in fields:
        given = parse_value(Source(str(fields["input_term"]), f"{name}: input_term"))
    # A case that wants a parse error may want it of v0's syntax.
    version = "v1" if fields.get("want_error_code") == PARSE_ERROR else None
    modules = tuple([module for source in sources for module in parse_modules(source, version)])
    return s.Case(modules, query, given, data, fields.get("strict_error") is True)
