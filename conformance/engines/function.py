"""Adapts a user's Python function to an evaluator."""

import json
from collections.abc import Callable
from typing import Any

from twinrun.engines.base import Evaluator
from twinrun.engines.request import Request
from twinrun.engines.wire import STATUSES, malformed, outcome_from_json
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.language import Language

EngineFunction = Callable[[Request], Any]


def evaluator_of(language: Language[Any], function: EngineFunction) -> Evaluator:
    def evaluate(case: Any, context: Context) -> Outcome:
        return read_answer(language, case, function(Request(language, case, context.without)))

    return evaluate


def read_answer(language: Language[Any], case: object, answer: object) -> Outcome:
    """The outcome that a function's return value stands for: a `value`, or a whole outcome in JSON form."""
    if isinstance(answer, Outcome):
        error = {"kind": answer.kind, "message": answer.message}
        answer = {"status": answer.status, "value": answer.value, "error": error, "output": answer.output}
    elif not (isinstance(answer, dict) and answer.get("status") in STATUSES):
        answer = {"status": "ok", "value": answer}
    try:
        return outcome_from_json(language, case, json.loads(json.dumps(answer, default=_as_list)))
    except (ValueError, TypeError) as problem:
        return malformed(problem)


def _as_list(value: object) -> list[object]:
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    raise TypeError(f"the answer holds a {type(value).__name__}, which has no JSON form")
