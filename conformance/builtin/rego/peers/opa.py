"""Open Policy Agent, through `opa-golib-python-bindings`."""

import json
import re
from ast import literal_eval
from contextlib import suppress
from decimal import Decimal
from importlib.metadata import version as installed

from opa_bindings import OpaEngine, OpaError

from twinrun.builtin.rego.peers.plain import vetted
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, ProgramError, Unsupported
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR
from twinrun.languages.rego.notation import show_value, to_json
from twinrun.languages.rego.parser import parse_value
from twinrun.languages.rego.printer import show, show_module, show_term
from twinrun.languages.rego.query import as_comprehension, gathered
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import UNDEFINED, Scientific, Value, parts_of
from twinrun.languages.source import Rejected, Source

_CODE = re.compile(r"\b(rego|eval)_\w+_error\b")
_SCIENTIFIC = re.compile(r"-?[1-9](\.[0-9]+)?[eE][-+]?[0-9]+")
_STRING_OR_NUMBER = re.compile(r'"(?:[^"\\]|\\.)*"|([-+]?\.?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?)')


def version() -> str:
    return f"bindings {installed('opa-golib-python-bindings')}"


def evaluate(case: Case, context: Context) -> Outcome:
    case = vetted(case)
    data = to_json(case.data)
    if parse_value(Source(json.dumps(data))) != case.data:
        raise Unsupported(
            "data beyond JSON", "the bindings take data only as JSON with double-precision fractions"
        )
    if any(map(_is_respelled, parts_of(case.data))) and re.search(r'sprintf|\$"', show(case)):
        raise Unsupported(
            "sprintf with fractions in data", "the bindings respell fractions in data, which sprintf can show"
        )
    values, single = as_comprehension(case.query)
    # As text, the answer keeps its sets, its keys and its digits. In JSON it would lose them.
    query = f'_answer := sprintf("%v", [{show_term(values)}])'
    try:
        with OpaEngine() as engine:
            engine.add_data(data)
            for number, module in enumerate(case.modules):
                engine.add_policy(f"module{number}.rego", show_module(module))
            for given in case.earlier:
                with suppress(OpaError):
                    engine.eval_query(query, to_json(given))
            (bindings,) = _decided(engine, query, case)
    except OpaError as error:
        if error.code == "panic":
            return Outcome("crash", kind="panic", message=error.message)
        if (code := _CODE.search(error.message)) is None:
            raise
        if "conflicting rule for data path" in error.message:
            raise Unsupported(
                "data at the path of a rule", "the bindings refuse to load data at the path of a rule"
            ) from None
        if code[1] == "rego":
            raise Rejected(code[0], error.message) from None
        if code[0] in (BUILTIN_ERROR, TYPE_ERROR) and not case.strict:
            raise Unsupported("lenient builtins", "the bindings always make builtin errors strict") from None
        raise ProgramError(code[0], error.message) from None
    found = parse_value(Source(_STRING_OR_NUMBER.sub(_as_rego, bindings["_answer"])))
    assert isinstance(found, frozenset)
    return Outcome("ok", gathered(list(found), single))


def _decided(engine: OpaEngine, query: str, case: Case) -> list[dict[str, str]]:
    """The bindings keep a query prepared by its text, which holds the input unless JSON can carry that."""
    given = case.input
    solutions: list[dict[str, str]]
    if given is UNDEFINED:
        solutions = engine.eval_query(query)
    elif case.earlier and given is not None and json.dumps(to_json(given)) == show_value(given):
        solutions = engine.eval_query(query, to_json(given))
    else:
        solutions = engine.eval_query(f"{query} with input as {show_value(given)}")
    return solutions


def _is_respelled(value: Value) -> bool:
    """As a double, 2.0 is written 2, and 0.00001 is written 1e-05."""
    return isinstance(value, Decimal) and show_value(value) != repr(float(value)).removesuffix(".0")


def _as_rego(token: re.Match[str]) -> str:
    """Go's escapes are Python's, and `to_number` keeps any spelling, such as `+01.`."""
    return show_value(_number(token[1])) if token[1] else json.dumps(literal_eval(token[0]))


def _number(text: str) -> int | Decimal:
    if _SCIENTIFIC.fullmatch(text):
        return Scientific(text)
    return int(text) if text.lstrip("+-").isdigit() else Decimal(text)
