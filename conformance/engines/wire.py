"""Outcomes as JSON, in both directions."""

from typing import Any, get_args

from twinrun.languages.outcome import Outcome, Status
from twinrun.model.language import Language
from twinrun.model.verdict import brief

STATUSES: tuple[Status, ...] = get_args(Status)


def outcome_to_json(language: Language[Any], outcome: Outcome) -> dict[str, Any]:
    document: dict[str, Any] = {"status": outcome.status}
    if outcome.status == "ok":
        document["value"] = language.to_json(outcome.value)
    else:
        document["error"] = {"kind": outcome.kind, "message": outcome.message}
    if outcome.output:
        document["output"] = outcome.output
    return document


def outcome_from_json(language: Language[Any], case: object, document: object) -> Outcome:
    """Read a foreign engine's reply. Raises `ValueError`, saying what is wrong with it."""
    if not isinstance(document, dict):
        raise ValueError("the reply is not a JSON object")
    status, output, error = document.get("status"), document.get("output") or "", document.get("error") or {}
    if status not in STATUSES:
        raise ValueError(f'"status" is {brief(repr(status))}, not one of {", ".join(STATUSES)}')
    if not isinstance(output, str):
        raise ValueError('"output" is not a string')
    if status == "ok":
        if "value" not in document:
            raise ValueError('an "ok" reply has no "value"')
        try:
            return Outcome("ok", language.from_json(case, document["value"]), output=output)
        except (TypeError, LookupError, AttributeError, RecursionError) as fault:
            raise ValueError(f'"value" has the wrong shape for {language.name}: {fault}') from None
    if not isinstance(error, dict) or (status == "error" and not isinstance(error.get("kind"), str)):
        raise ValueError('"error" is not an object with a "kind"')
    kind, message = str(error.get("kind", status)), str(error.get("message", ""))
    return Outcome(status, kind=kind, message=message, output=output)


def malformed(problem: object) -> Outcome:
    return Outcome("crash", kind="malformed reply", message=str(problem))
