"""Regorus's tree-walking interpreter, through `gordon-to-regorus`."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from importlib.metadata import version as installed
from itertools import accumulate

import regorus

from twinrun.builtin.rego.peers.guard import refuse_missing
from twinrun.builtin.rego.peers.plain import json_text, outcome, question, vetted
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, ProgramError, Unsupported
from twinrun.languages.rego.core import CONFLICT
from twinrun.languages.rego.printer import show_module
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import UNDEFINED, Value
from twinrun.languages.source import Rejected

# Regorus has no error codes, so its messages are told apart by these words.
_KINDS = {
    CONFLICT: ("conflict", "multiple outputs", "multiple times", "already been produced", "previously"),
    UNKNOWN_ERROR: (
        "by zero",
        "modulo on",
        "could not parse",
        "negative offset",
        "expects",
        "must be",
        "requires",
        "expected",
        "format verb",
    ),
}
_NO_LIMIT = 2**31 - 1
# Regorus reads expressions 32 deep, of which a statement takes one or two, and documents 127 deep.
_DEEPEST_EXPRESSION = 30
_DEEPEST_DOCUMENT = 127
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"|([(\[{])|([)\]}])')
_MISSING = (
    "strings.split_n", "array.flatten", "regex.globs_match", "net.cidr_intersects",
    "net.cidr_contains_matches", "net.cidr_merge",
)  # fmt: skip


def version() -> str:
    return installed("gordon-to-regorus")


def evaluate(case: Case, context: Context) -> Outcome:
    case = vetted(case)
    refuse_missing(case, _MISSING)
    query, single = question(case)
    modules = [show_module(module) for module in case.modules]
    try:
        return _answer(case, modules, query, single)
    except Rejected:
        # Its parser backtracks, so its message may not name the limit.
        if max(map(_depth, [query, *modules])) > _DEEPEST_EXPRESSION:
            raise Unsupported("deeply nested expressions", "Regorus reads 32 levels at most") from None
        raise


def _depth(text: str) -> int:
    steps = [bool(opens) - bool(closes) for opens, closes in _STRING_OR_BRACKET.findall(text)]
    return max(accumulate(steps, initial=0))


def _document(value: Value) -> str:
    if _depth(text := json_text(value)) > _DEEPEST_DOCUMENT:
        raise Unsupported("deeply nested documents", f"Regorus reads {_DEEPEST_DOCUMENT} levels at most")
    return text


def _answer(case: Case, modules: list[str], query: str, single: bool) -> Outcome:
    engine = regorus.Engine()
    # The layout of the text is our printer's, so its width and length are not held against the engine.
    engine.set_policy_length_config(max_col=_NO_LIMIT, max_file_bytes=_NO_LIMIT, max_lines=_NO_LIMIT)
    try:
        for number, module in enumerate(modules):
            engine.add_policy(f"module{number}.rego", module)
    except RuntimeError as error:
        raise Rejected(PARSE_ERROR, _message(error)) from None
    engine.add_data_json(_document(case.data))
    for given in case.earlier if case.input is not UNDEFINED else ():  # An input cannot be unset.
        engine.set_input_json(_document(given))
        with suppress(RuntimeError):
            engine.eval_query_as_json(query)
    if case.input is not UNDEFINED:
        engine.set_input_json(_document(case.input))
    try:
        reply = json.loads(engine.eval_query_as_json(query), parse_float=Decimal)
    except RuntimeError as error:
        message = _message(error)
        kind = next((kind for kind, words in _KINDS.items() if any(word in message for word in words)), None)
        if kind is None:
            raise Rejected("rego_compile_error", message) from None
        if kind != CONFLICT and not case.strict:
            raise Unsupported("lenient builtins", "the bindings always make builtin errors strict") from None
        raise ProgramError(kind, message) from None
    return outcome(reply["result"][0].get("bindings") if reply.get("result") else None, single)


def _message(error: RuntimeError) -> str:
    """Without the excerpt of the source before it, and the backtrace after it."""
    text = str(error).partition("\n\nStack backtrace")[0]
    return (
        " ".join(line.removeprefix("error: ") for line in text.splitlines() if line.startswith("error: "))
        or text.strip()
    )
