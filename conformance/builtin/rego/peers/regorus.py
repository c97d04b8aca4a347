"""Regorus's tree-walking interpreter, through `gordon-to-regorus`."""

import json
from decimal import Decimal
from importlib.metadata import version as installed

import regorus

from twinrun.builtin.rego.peers.plain import json_text, outcome, question
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, ProgramError, Unsupported
from twinrun.languages.rego.core import CONFLICT
from twinrun.languages.rego.printer import show_module
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import UNDEFINED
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


def version() -> str:
    return installed("gordon-to-regorus")


def evaluate(case: Case, context: Context) -> Outcome:
    query, single = question(case)
    engine = regorus.Engine()
    try:
        for number, module in enumerate(case.modules):
            engine.add_policy(f"module{number}.rego", show_module(module))
    except RuntimeError as error:
        raise Rejected(PARSE_ERROR, _message(error)) from None
    engine.add_data_json(json_text(case.data))
    if case.input is not UNDEFINED:
        engine.set_input_json(json_text(case.input))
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
