"""Compares the answers to extended problems, which are sets of unifiers."""

from twinrun.builtin.unify.instances import is_well_posed, resolved, solves, uncovered
from twinrun.builtin.unify.set_forms import member_summary, summary
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached
from twinrun.languages.unify.budget import Budget, limited
from twinrun.languages.unify.extended import ExtendedProblem, Unifier, Unifiers, variables_in
from twinrun.languages.unify.resolved import CyclicBindings
from twinrun.model.verdict import AGREE, Verdict, disagree, incomparable


def compare_sets(problem: ExtendedProblem, expected: Unifiers, actual: Unifiers) -> Verdict:
    try:
        with limited(Context()) as budget:
            symptom, witness = _symptom(problem, expected, actual, budget)
    except CyclicBindings:
        return incomparable("the expected answer is cyclic")
    except LimitReached:
        return incomparable("the answers are too large to compare")
    if not symptom:
        return AGREE
    detail = f"expected {summary(expected)}; got {summary(actual)}"
    if witness and len(expected.members) + len(actual.members) > 2:
        detail = f"at {member_summary(witness, problem.variables)}: {detail}"
    return disagree(symptom, detail)


def has_unique_answer(problem: ExtendedProblem) -> bool:
    """Otherwise, which pairs are left as constraints depends on the order of work."""
    return (
        problem.extension != "higher-order"
        or problem.has_only_patterns
        or all(
            [not variables_in([each.left]) or not variables_in([each.right]) for each in problem.equations]
        )
    )


def _symptom(
    problem: ExtendedProblem, expected: Unifiers, actual: Unifiers, budget: Budget
) -> tuple[str, Unifier | None]:
    if not actual.members:
        return "misses a unifier" if expected.members else "", None
    try:
        given = [resolved(problem, member, budget) for member in actual.members]
    except CyclicBindings:
        return "cyclic bindings" if expected.members else "accepts a cycle", None
    if not expected.members:
        return "unifies what has no unifier", None
    right = [resolved(problem, member, budget) for member in expected.members]
    for member in given:
        if not is_well_posed(member, budget):
            return "leaves a constraint that is not solved", member
    unique = has_unique_answer(problem)
    if not unique or (problem.extension == "higher-order" and any([each.constraints for each in given])):
        for member in given:
            if not solves(problem, member, budget):
                return "not a unifier", member
    elif wrong := uncovered(problem, right, given, budget):
        return "not a unifier", wrong
    if unique and (lost := uncovered(problem, given, right, budget)):
        return "not most general" if len(right) == 1 else "loses a unifier", lost
    return "", None
