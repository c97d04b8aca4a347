"""Verdicts, and the comparison of outcomes that a language gets unless it brings its own."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from twinrun.languages.outcome import Outcome


@dataclass(frozen=True, slots=True)
class Verdict:
    """Whether two outcomes agree."""

    result: Literal["agree", "disagree", "incomparable"]
    symptom: str = ""
    """A few words that are the same each time the same thing goes wrong. Findings are grouped by them."""
    detail: str = ""
    """What differs in this case, for a person to read."""


AGREE = Verdict("agree")


def disagree(symptom: str, detail: str) -> Verdict:
    return Verdict("disagree", symptom, detail)


def incomparable(reason: str) -> Verdict:
    return Verdict("incomparable", reason)


def brief(text: str, width: int = 200) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."


def same_json(left: Any, right: Any) -> bool:
    """Equality in which true is not 1, a tuple is a list, and NaN is itself."""
    if isinstance(left, dict) and isinstance(right, dict):
        return left.keys() == right.keys() and all([same_json(left[key], right[key]) for key in left])
    if isinstance(left, list | tuple) and isinstance(right, list | tuple):
        return len(left) == len(right) and all([same_json(a, b) for a, b in zip(left, right, strict=True)])
    if isinstance(left, bool) != isinstance(right, bool):
        return False
    return bool(left == right or (left != left and right != right))


def compare_values(expected: Any, actual: Any) -> Verdict:
    if same_json(expected, actual):
        return AGREE
    return disagree("wrong value", f"expected {_shown(expected)}, got {_shown(actual)}")


def compare_outcomes(
    expected: Outcome, actual: Outcome, values: Callable[[Any, Any], Verdict] = compare_values
) -> Verdict:
    """Compare two outcomes that are each `ok`, `error` or `rejected`. `values` judges two answers."""
    if expected.status != actual.status:
        return disagree(
            f"{_ending(actual)} instead of {_ending(expected)}",
            f"expected {_described(expected)}, got {_described(actual)}",
        )
    if expected.status == "error" and expected.kind != actual.kind:
        return disagree("wrong error", f"expected {_described(expected)}, got {_described(actual)}")
    if expected.status == "ok" and (verdict := values(expected.value, actual.value)).result != "agree":
        return verdict
    if expected.output != actual.output:
        return disagree(
            "wrong output", f"expected the output {_shown(expected.output)}, got {_shown(actual.output)}"
        )
    return AGREE


def _ending(outcome: Outcome) -> str:
    return {"ok": "a result", "error": "an error", "rejected": "a rejection"}.get(
        outcome.status, outcome.status
    )


def _described(outcome: Outcome) -> str:
    if outcome.status == "ok":
        return _ending(outcome)
    message = outcome.message.partition("\n")[0]
    said = outcome.kind if message in ("", outcome.kind) else f"{outcome.kind}: {message}"
    return f"{_ending(outcome)} ({brief(said)})"


def _shown(value: Any) -> str:
    return brief(json.dumps(value, ensure_ascii=False, default=repr))
