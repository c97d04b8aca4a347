"""Reads, prints and compares what programs come to."""

from collections.abc import Iterable
from operator import attrgetter

from twinrun.builtin.lisp.sharing import Shapes, can_see_sharing
from twinrun.languages.lisp.answers import EXIT, Snapshot
from twinrun.languages.lisp.syntax import Case
from twinrun.languages.outcome import Outcome
from twinrun.model.verdict import AGREE, Verdict, brief, compare_outcomes, disagree


def compare(case: Case, expected: Outcome, actual: Outcome) -> Verdict:
    """Only engines that both show a snapshot are held to exact bits, final globals and fuel."""
    if expected.internals is None or actual.internals is None:
        # An `exec:` engine prints one text, in which a result of several lines cannot be told from output.
        if expected.status == actual.status == "ok" and _transcript(expected) == _transcript(actual):
            return AGREE
        return compare_outcomes(expected, actual)
    verdict = compare_outcomes(expected, actual)
    if verdict.result != "agree" or expected.internals == actual.internals:
        return verdict
    return _compare_snapshots(case, expected.internals, actual.internals)


def _compare_snapshots(case: Case, expected: Snapshot, actual: Snapshot) -> Verdict:
    contents = attrgetter("result", "globals") if can_see_sharing(case) else Shapes().of
    (wanted_result, wanted), (result, variables) = contents(expected), contents(actual)
    # One symptom for all of a value's faults lets the reducer move it between a variable and the result.
    if wanted_result != result:
        detail = f"expected exactly {brief(expected.result)}, got {brief(actual.result)}"
        return disagree("wrong value", detail)
    differences = [
        f"{name} ends as {_variable(actual, name)}, not {_variable(expected, name)}"
        for name in {**wanted, **variables}
        if wanted.get(name) != variables.get(name)
    ]
    if differences:
        return disagree("wrong value", brief("; ".join(differences)))
    if expected.fuel_spent != actual.fuel_spent:
        return disagree("wrong fuel", f"spent {actual.fuel_spent} units of fuel, not {expected.fuel_spent}")
    return AGREE


def _variable(snapshot: Snapshot, name: str) -> str:
    return brief(snapshot.globals.get(name, "it began"), 80)


def _transcript(outcome: Outcome) -> str:
    return outcome.output + "".join(render(None, outcome.value))


def render(case: Case | None, printed: str | None) -> Iterable[str]:
    return () if printed is None else (printed, "\n")


def from_json(case: Case, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise ValueError('expected the result as printed, in a string such as "(1 2)"')


def read_printed(case: Case, text: str) -> Outcome:
    """The last line is the result."""
    output, newline, last = text.removesuffix("\n").rpartition("\n")
    return Outcome("ok", last if text else None, output=output + newline)


def exit_status(outcome: Outcome) -> int | None:
    status = outcome.kind.removeprefix(EXIT)
    return int(status) if outcome.kind.startswith(EXIT) and status.isdecimal() else None
