"""Hands each problem and answer to the code for its kind. Plain ones do not load that for sets."""

from collections.abc import Callable, Iterator
from typing import Any

from twinrun.builtin.unify import forms
from twinrun.builtin.unify.compare import compare_answers
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.extended import ExtendedProblem, Unifiers
from twinrun.languages.unify.syntax import Answer, Problem
from twinrun.model.deferred import deferred
from twinrun.model.verdict import Verdict, compare_outcomes

_SET_FORMS = "twinrun.builtin.unify.set_forms"
_compare_sets = deferred("twinrun.builtin.unify.compare_sets", "compare_sets")
_set_to_json: Callable[[Unifiers], dict[str, Any]] = deferred(_SET_FORMS, "to_json")
_set_from_json: Callable[[Problem, Any], Unifiers] = deferred(_SET_FORMS, "from_json")
_render_set: Callable[[Unifiers], Iterator[str]] = deferred(_SET_FORMS, "render")
_read_printed_set = deferred(_SET_FORMS, "read_printed")


def compare(problem: Problem, expected: Outcome, actual: Outcome) -> Verdict:
    if isinstance(problem, ExtendedProblem):
        return compare_outcomes(expected, actual, lambda right, given: _compare_sets(problem, right, given))
    return compare_outcomes(expected, actual, lambda right, given: compare_answers(problem, right, given))


def is_unifiable(problem: Problem, outcome: Outcome) -> bool:
    if outcome.status != "ok":
        return False
    return (
        bool(outcome.value.members)
        if isinstance(problem, ExtendedProblem)
        else outcome.value.bindings is not None
    )


def to_json(answer: Answer | Unifiers) -> dict[str, Any]:
    return _set_to_json(answer) if isinstance(answer, Unifiers) else forms.to_json(answer)


def from_json(problem: Problem, value: Any) -> Answer | Unifiers:
    if isinstance(problem, ExtendedProblem):
        return _set_from_json(problem, value)
    return forms.from_json(problem, value)


def render(problem: Problem, answer: Answer | Unifiers) -> Iterator[str]:
    return _render_set(answer) if isinstance(answer, Unifiers) else forms.render(problem, answer)


def read_printed(problem: Problem, text: str) -> Outcome:
    if isinstance(problem, ExtendedProblem):
        return Outcome("ok", _read_printed_set(problem, text))
    return forms.read_printed(problem, text)
