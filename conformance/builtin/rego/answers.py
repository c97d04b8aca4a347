"""Answers as JSON and as text, and back."""

from collections.abc import Iterator

from twinrun.languages.documents import Document, parse_json
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego import notation
from twinrun.languages.rego.parser import parse_value
from twinrun.languages.rego.printer import show_body
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.syntax import Case, Scalar
from twinrun.languages.rego.values import UNDEFINED, from_document
from twinrun.languages.source import Rejected, Source
from twinrun.languages.tree import field_names


def to_json(answer: Answer) -> notation.Json:
    if answer.result is UNDEFINED:
        return {"defined": False}
    return {"defined": True, "result": notation.to_json(answer.result)}


def from_json(case: Case, value: Document) -> Answer:
    """An engine that tells sets from arrays may add `term`: the result in Rego's notation."""
    match value:
        case {"defined": False}:
            return Answer(UNDEFINED)
        case {"defined": True, "term": str(term)}:
            try:
                return Answer(parse_value(Source(term, "term")))
            except Rejected as error:
                raise ValueError(str(error)) from None
        case {"defined": True, "result": result}:
            return Answer(from_document(result), "json")
    raise ValueError('the value must be {"defined": true, "result": ...} or {"defined": false}')


def render(case: Case, answer: Answer) -> Iterator[str]:
    yield (
        "undefined" if answer.result is UNDEFINED else notation.show_value(notation.as_in_json(answer.result))
    )
    yield "\n"


def read_printed(case: Case, text: str) -> Outcome:
    if text.strip() == "undefined":
        return Outcome("ok", Answer(UNDEFINED))
    try:
        return Outcome("ok", Answer(from_document(parse_json(Source(text, "output"))), "json"))
    except Rejected as error:
        raise ValueError(str(error)) from None


def inputs(case: Case) -> dict[str, notation.Json]:
    """`input` is left out where there is none, which is not the same as null."""
    given = {} if case.input is UNDEFINED else {"input": notation.to_json(case.input)}
    if case.earlier:
        given["earlier"] = notation.to_json(case.earlier)
    return {
        **given,
        "data": notation.to_json(case.data),
        "query": show_body(case.query),
        "strict": case.strict,
    }


def ast(case: Case) -> notation.Json:
    return _tree({"modules": case.modules, "query": case.query})


def _tree(part: object) -> notation.Json:
    kind: type = type(part)
    if isinstance(part, Scalar):
        return {
            "node": "Scalar",
            "value": notation.to_json(part.value),
            "text": notation.show_value(part.value),
        }
    if (names := field_names(kind)) is not None:
        return _tree({"node": kind.__name__} | {name: getattr(part, name) for name in names})
    if isinstance(part, dict):
        return {name: _tree(item) for name, item in part.items()}
    if isinstance(part, tuple):
        return [_tree(item) for item in part]
    assert isinstance(part, str | bool | None)
    return part
