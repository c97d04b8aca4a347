"""What the adapters share. Most of it is for engines that answer in JSON."""

from twinrun.builtin.rego.peers.guard import refuse_other_builtins
from twinrun.languages.documents import Document
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.notation import as_in_json, show_value
from twinrun.languages.rego.printer import show_body, show_term
from twinrun.languages.rego.query import Answer, as_comprehension
from twinrun.languages.rego.slices import sliced
from twinrun.languages.rego.values import UNDEFINED, Value, from_document
from twinrun.languages.source import Rejected

ANSWER = "answer"


def vetted(case: s.Case) -> s.Case:
    """The case, or else the part that its query may need, if that is free of builtins that we do not have."""
    try:
        refuse_other_builtins(case)
    except Unsupported as refusal:
        try:
            analyse(case)
        except Rejected:
            raise refusal from None  # The fault may lie in the part that the engine would not see.
        refuse_other_builtins(case := sliced(case))
    return case


def question(case: s.Case) -> tuple[str, bool]:
    """A query that binds `ANSWER`, and whether to one value. It is as plain as the case allows."""
    values, single = as_comprehension(case.query)
    if single:
        (lone,) = case.query
        assert isinstance(lone.expression, s.Term)
        return show_body(
            (s.Statement(s.Unify(":=", s.Var(ANSWER), lone.expression), False, lone.modifiers),)
        ), True
    return f"{ANSWER} := {show_term(values)}", False


def json_text(document: Value) -> str:
    if as_in_json(document) != document:
        raise Unsupported("input or data beyond JSON", "this engine takes input and data only as JSON")
    return show_value(document)


def outcome(bindings: Document, single: bool) -> Outcome:
    if not isinstance(bindings, dict) or ANSWER not in bindings or (not single and not bindings[ANSWER]):
        return Outcome("ok", Answer(UNDEFINED))
    return Outcome("ok", Answer(from_document(bindings[ANSWER]), "json" if single else "bindings"))
