"""Small policies in package `t`, asked for their rule `p`."""

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import UNDEFINED
from twinrun.languages.source import Inputs, Source


def parsed(text):
    with headroom():
        return LANGUAGE.parse(Source(text), Inputs())


def policy(rules, given="{}", data="{}", strict=False):
    header = f"# query: data.t.p\n# input: {given}\n# data: {data}\n# strict: {str(strict).lower()}\n"
    return parsed(f"{header}package t\n{rules.replace(' ;; ', chr(10))}\n")


def outcome(evaluate, case, context=None):
    try:
        with headroom():
            return evaluate(case, context or Context())
    except Stop as stop:
        return stop.outcome()


def result(evaluate, case, context=None):
    """The value in Rego's notation, or the kind of the failure."""
    got = outcome(evaluate, case, context)
    if got.status != "ok":
        return got.kind
    return "undefined" if got.value.result is UNDEFINED else show_value(got.value.result)
