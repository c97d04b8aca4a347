"""Reads and compares final states. A variable that a state leaves out is 0."""

import json
from collections.abc import Mapping
from decimal import Decimal

from twinrun.languages.outcome import Outcome
from twinrun.languages.while_.parser import NAME
from twinrun.languages.while_.printer import show_integer
from twinrun.languages.while_.syntax import Case
from twinrun.model.verdict import AGREE, Verdict, brief, compare_outcomes, disagree

State = Mapping[str, int]


def compare(case: Case, expected: Outcome, actual: Outcome) -> Verdict:
    return compare_outcomes(expected, actual, compare_states)


def compare_states(expected: State, actual: State) -> Verdict:
    differences = [
        f"{name} is {_shown(actual.get(name, 0))}, not {_shown(expected.get(name, 0))}"
        for name in {**expected, **actual}
        if expected.get(name, 0) != actual.get(name, 0)
    ]
    return disagree("wrong state", brief("; ".join(differences))) if differences else AGREE


def _shown(value: int) -> str:
    return brief(show_integer(value), 60)


def has_changed(case: Case, outcome: Outcome) -> bool:
    return outcome.status == "ok" and any(
        value != case.state.get(name, 0) for name, value in outcome.value.items()
    )


def from_json(case: Case, value: object) -> State:
    if not isinstance(value, dict):
        raise ValueError('expected the final state, such as {"x": 3}')
    for name, number in value.items():
        if not NAME.fullmatch(name):
            raise ValueError(f"{brief(repr(name))} is not the name of a variable")
        if type(number) is not int:
            raise ValueError(f"{name} is {brief(repr(number))}, which is not an integer")
    return value


def read_printed(case: Case, text: str) -> Outcome:
    return Outcome("ok", from_json(case, json.loads(text, parse_int=lambda digits: int(Decimal(digits)))))
