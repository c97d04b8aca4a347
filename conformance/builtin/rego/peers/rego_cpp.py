"""rego-cpp, through `regopy`."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from importlib.metadata import version as installed

from regopy import Interpreter, LogLevel, Node, NodeKind, RegoError

from twinrun.builtin.rego.peers.guard import refuse_missing
from twinrun.builtin.rego.peers.plain import json_text, outcome, question, vetted
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, ProgramError, Stop, Unsupported
from twinrun.languages.rego.printer import show_module
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import UNDEFINED
from twinrun.languages.source import Rejected

_MESSAGE = re.compile(r"\(errormsg ([0-9]+):")
_MISSING = ("strings.split_n",)


def version() -> str:
    return installed("regopy")


def evaluate(case: Case, context: Context) -> Outcome:
    case = vetted(case)
    refuse_missing(case, _MISSING)
    query, single = question(case)
    interpreter = Interpreter()
    interpreter.log_level = LogLevel.NONE
    interpreter.strict_built_in_errors = case.strict
    try:
        for number, module in enumerate(case.modules):
            interpreter.add_module(f"module{number}.rego", show_module(module))
        interpreter.add_data_json(json_text(case.data))
        for given in case.earlier if case.input is not UNDEFINED else ():  # An input cannot be unset.
            interpreter.set_input_term(json_text(given))
            with suppress(ProgramError, Rejected):
                _asked(interpreter, query)
        if case.input is not UNDEFINED:
            interpreter.set_input_term(json_text(case.input))
        text = _asked(interpreter, query)
    except RegoError as error:
        raise Rejected(PARSE_ERROR, _first_message(str(error))) from None
    if text == "undefined":
        return outcome(None, single)
    try:
        reply = json.loads(text, parse_float=Decimal, strict=False)
    except json.JSONDecodeError:
        if _MESSAGE.search(text):
            raise ProgramError(UNKNOWN_ERROR, f"in the answer: {_first_message(text)}") from None
        return Outcome("crash", kind="malformed answer", message=f"not JSON: {' '.join(text.split())}")
    return outcome(reply.get("bindings"), single)


def _first_message(tree: str) -> str:
    """Of errors that are printed as a tree, in which each text follows its length."""
    found = _MESSAGE.search(tree)
    return tree[found.end() : found.end() + int(found[1])] if found else tree


def _asked(interpreter: Interpreter, query: str) -> str:
    """The answer as text, since `Output.results` rounds numbers."""
    try:
        output = interpreter.query(query)
    except json.JSONDecodeError as error:
        return error.doc
    if not output.ok():
        raise _failure(output.node())
    return str(output)


def _failure(errors: Node) -> Stop:
    texts: dict[NodeKind, str] = {}
    nodes = [errors]
    for node in nodes:
        if node.kind in (NodeKind.ErrorSeq, NodeKind.Error):
            nodes += [node.at(index) for index in range(len(node))]
        elif node.kind in (NodeKind.ErrorCode, NodeKind.ErrorMessage):
            texts.setdefault(node.kind, _text(node))
    code, message = texts.get(NodeKind.ErrorCode, ""), texts.get(NodeKind.ErrorMessage, "")
    return ProgramError(code, message) if code.startswith("eval_") else Rejected(code or PARSE_ERROR, message)


def _text(node: Node) -> str:
    """The public interface does not give an error's code or message, so a private one is tried next."""
    with suppress(ValueError):
        return str(node.value)
    with suppress(ImportError, AttributeError, TypeError):
        from regopy.rego_shared import rego_node_value

        return str(rego_node_value(node._impl))
    raise Unsupported("error codes", "the query failed, and this version of regopy does not say how")
