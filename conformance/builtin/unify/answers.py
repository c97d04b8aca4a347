"""Hands each problem and answer to the code for its kind."""

from collections.abc import Iterator
from typing import Any

from twinrun.builtin.unify import forms, set_forms
from twinrun.builtin.unify.compare import compare_answers
from twinrun.builtin.unify.compare_sets import compare_sets
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.extended import ExtendedProblem, Unifiers
from twinrun.languages.unify.syntax import Answer, Problem
from twinrun.model.verdict import Verdict, compare_outcomes


def compare(problem: Problem, expected: Outcome, actual: Outcome) -> Verdict:
    if isinstance(problem, ExtendedProblem):
        return compare_outcomes(expected, actual, lambda right, given: compare_sets(problem, right, given))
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
    return set_forms.to_json(answer) if isinstance(answer, Unifiers) else forms.to_json(answer)


def from_json(problem: Problem, value: Any) -> Answer | Unifiers:
    if isinstance(problem, ExtendedProblem):
        return set_forms.from_json(problem, value)
    return forms.from_json(problem, value)


def render(problem: Problem, answer: Answer | Unifiers) -> Iterator[str]:
    return set_forms.render(answer) if isinstance(answer, Unifiers) else forms.render(problem, answer)


def read_printed(problem: Problem, text: str) -> Outcome:
    if isinstance(problem, ExtendedProblem):
        return Outcome("ok", set_forms.read_printed(problem, text))
    return forms.read_printed(problem, text)
