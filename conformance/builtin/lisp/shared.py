"""Laws for what both engines take from `languages/lisp`: the kinds of error, and the reader."""

from contextlib import suppress

from twinrun.generators.lisp.spelling import write
from twinrun.generators.spelling import Hand
from twinrun.languages.lisp.syntax import Case, Datum, Text, form
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.model.law import Law, NotApplicable, Trial

_FAILURES: tuple[tuple[Datum, str], ...] = (
    ("law:unset", "unbound"),
    (form(None), "call-nil"),
    (form(1.0), "not-a-function"),
    (form("+", 1.0), "arity"),
    (form("<", None, 1.0), "not-a-number"),
    (form("car", 1.0), "not-a-pair"),
    (form("parse", 1.0), "not-a-string"),
    (form("/", 1.0, 0.0), "division-by-zero"),
    (form("let", form(1.0, 2.0)), "bind"),
    (form("apply"), "apply"),
    (form("error", 1.0), "user"),
    (form("parse", Text("(")), "syntax"),
    (form("set", 1.0, 2.0), "malformed"),
)


def _errors_have_their_kinds(trial: Trial[Case]) -> str | None:
    for failing, kind in _FAILURES:
        with suppress(NotApplicable):
            outcome = trial.run(case := Case((failing,)))
            if (verdict := trial.compare(case, Outcome("error", kind=kind), outcome)).result == "disagree":
                return f"on {write(case, Hand(0, ()))}: {verdict.detail}"
    return None


def _parse_equals_quote(trial: Trial[Case]) -> str | None:
    """`parse` reads the first datum, whatever follows it."""
    if not trial.case.forms:
        raise NotApplicable
    datum = trial.choices.pick(trial.case.forms)
    try:
        text = write(Case((datum,)), Hand(trial.choices.below(1000), ("comments", "spacing", "long-quotes")))
    except Unsupported:
        raise NotApplicable from None
    quoted = Case((form("quote", datum),))
    parsed = Case((form("parse", Text(text + trial.choices.pick(("", "\n1", "\n)")))),))
    verdict = trial.compare(quoted, trial.run(quoted), trial.run(parsed))
    return f"`parse` misreads a form: {verdict.detail}" if verdict.result == "disagree" else None


SHARED_LAWS = (Law("error-kinds", _errors_have_their_kinds), Law("parse-equals-quote", _parse_equals_quote))
