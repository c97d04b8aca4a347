"""Prepares `data.app.allow` on one Rego engine, and prints the seconds a decision, and the decisions."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

Decide = Callable[[Any], Any]

RULE = "data.app.allow"
SECONDS = 0.3


def built_in(engine: str, policy: str, data: Any) -> Decide:
    from twinrun import Context, Inputs, Source
    from twinrun.builtin.rego import LANGUAGE
    from twinrun.languages.rego.values import from_document

    case = replace(LANGUAGE.parse(Source(policy), Inputs(query=RULE)), data=from_document(data))
    evaluate = getattr(LANGUAGE, engine)

    def decide(request: Any) -> Any:
        outcome = evaluate(replace(case, input=from_document(request)), Context())
        return LANGUAGE.to_json(outcome.value)["result"]

    return decide


def opa(policy: str, data: Any) -> Decide:
    from opa_bindings import OpaEngine

    engine = OpaEngine()
    engine.add_data(data)
    engine.add_policy("app.rego", policy)
    return partial(engine.eval_document, "app.allow")


def regorus(policy: str, data: Any) -> Decide:
    from regorus import Engine

    engine = Engine()
    engine.add_policy("app.rego", policy)
    engine.add_data(data)

    def decide(request: Any) -> Any:
        engine.set_input(request)
        return engine.eval_rule(RULE)

    return decide


ENGINES: dict[str, Callable[[str, Any], Decide]] = {
    "optimized": partial(built_in, "optimized"),
    "reference": partial(built_in, "reference"),
    "opa": opa,
    "regorus": regorus,
}


def main(engine: str, path: str) -> None:
    job = json.loads(Path(path).read_text())
    decide, requests = ENGINES[engine](job["policy"], job["data"]), job["requests"]
    # The first decisions finish whatever an engine prepares lazily.
    decisions = list(map(decide, requests))
    made, started = 0, time.process_time()
    while (spent := time.process_time() - started) < SECONDS:
        if list(map(decide, requests)) != decisions:
            sys.exit(f"{engine} has changed its decision")
        made += len(requests)
    print(json.dumps([spent / made, decisions]))


if __name__ == "__main__":
    main(*sys.argv[1:])
