"""Compares the answers to plain problems, up to renaming."""

from twinrun.builtin.unify.forms import summary
from twinrun.languages.unify.resolved import CyclicBindings, values_of
from twinrun.languages.unify.syntax import Answer, Problem
from twinrun.model.verdict import AGREE, Verdict, disagree, incomparable


def compare_answers(problem: Problem, expected: Answer, actual: Answer) -> Verdict:
    try:
        symptom = _symptom(problem, expected, actual)
    except CyclicBindings:
        return incomparable("the expected answer is cyclic")
    return disagree(symptom, f"expected {summary(expected)}; got {summary(actual)}") if symptom else AGREE


def _symptom(problem: Problem, expected: Answer, actual: Answer) -> str | None:
    if actual.bindings is None:
        return None if expected.bindings is None else "misses a unifier"
    try:
        given = values_of(problem.variables, actual.bindings)
    except CyclicBindings:
        return "accepts a cycle" if expected.bindings is None else "cyclic bindings"
    if expected.bindings is None:
        return "unifies what has no unifier"
    right = values_of(problem.variables, expected.bindings)
    if given.is_renaming_of(right):
        return None
    return "not most general" if given.is_instance_of(right) else "not a unifier"
