"""When two outcomes of a Rego case agree."""

from collections.abc import Set
from decimal import Decimal

from twinrun.builtin.rego.latitude import latitude
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.languages.outcome import LimitReached, Outcome, Stop, Unsupported
from twinrun.languages.rego.notation import as_in_json, in_order, show_value
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value
from twinrun.model.verdict import AGREE, Verdict, brief, compare_outcomes, disagree, incomparable

FILE_FUEL = 5_000_000
_WRONG = "wrong answer"


def compare(case: Case, expected: Outcome, actual: Outcome) -> Verdict:
    """There are few symptoms, since one bug can turn a value into another, into none, or into an error.

    Reduction keeps the symptom, and so can go on to the bug itself.
    """
    verdict = _verdict(case, expected, actual)
    if verdict.result != "disagree":
        return verdict
    if expected.status == "rejected":
        return disagree("accepts an invalid policy", verdict.detail)
    return disagree("rejects a valid policy" if actual.status == "rejected" else _WRONG, verdict.detail)


def _verdict(case: Case, expected: Outcome, actual: Outcome) -> Verdict:
    verdict = compare_outcomes(expected, actual, compare_answers)
    statuses = {expected.status, actual.status}
    if verdict.result == "agree" or "error" not in statuses or "rejected" in statuses:
        return verdict
    try:
        allowed = latitude(case, FILE_FUEL)
    except LimitReached:
        return incomparable("too costly to tell whether the order of evaluation decides")
    except Unsupported:
        return incomparable("another order of evaluation reaches something unsupported")
    except Stop:
        return verdict
    for outcome in (expected, actual):
        if outcome.status == "error":
            if outcome.kind not in allowed.errors and not (outcome.kind == UNKNOWN_ERROR and allowed.errors):
                return verdict
        elif allowed.answer is None:
            return verdict
        elif (unlike := compare_answers(allowed.answer, outcome.value)).result != "agree":
            return unlike
    return incomparable("the order of evaluation decides whether the error shows")


def compare_answers(expected: Answer, actual: Answer) -> Verdict:
    """As exactly as the less exact of the two allows."""
    left, right = expected.result, actual.result
    fidelities = {expected.fidelity, actual.fidelity}
    if fidelities != {"exact"} and left is not UNDEFINED and right is not UNDEFINED:
        left, right = [_blurred(value, fidelities) for value in (left, right)]
    return AGREE if left == right else _difference(left, right, "")


def _blurred(value: Value, fidelities: Set[str]) -> Value:
    plain = _doubles(as_in_json(value))
    if fidelities.isdisjoint(("bindings", "unordered")) or not isinstance(plain, tuple):
        return plain
    return frozenset(map(_with_sorted_arrays, plain) if "unordered" in fidelities else plain)


def _with_sorted_arrays(bindings: Value) -> Value:
    if not isinstance(bindings, Obj):
        return bindings
    return Obj({name: tuple(in_order(x)) if isinstance(x, tuple) else x for name, x in bindings.items()})


def _doubles(value: Value) -> Value:
    if isinstance(value, tuple):
        return tuple([_doubles(item) for item in value])
    if isinstance(value, Obj):
        return Obj({key: _doubles(item) for key, item in value.items()})
    return Decimal(repr(float(value))) if isinstance(value, Decimal) and value != int(value) else value


def _difference(left: MaybeValue, right: MaybeValue, where: str) -> Verdict:
    """Names the first place at which two objects differ."""
    if isinstance(left, Obj) and isinstance(right, Obj):
        for key in in_order(left.keys() | right.keys()):
            if (one := left.get(key, UNDEFINED)) != (other := right.get(key, UNDEFINED)):
                return _difference(one, other, f"{where}[{show_value(key)}]")
    wanted, got = ["undefined" if value is UNDEFINED else brief(show_value(value)) for value in (left, right)]
    return disagree(_WRONG, f"expected {wanted}, got {got}{f' at {brief(where)}' if where else ''}")
