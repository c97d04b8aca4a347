"""Runs one case on one engine."""

from contextlib import closing
from typing import Any

from twinrun.engines.specs import OPTIMIZED, REFERENCE, EngineSpec, check_switches, open_engine
from twinrun.language import Language
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.settings import Settings


def evaluate_once(
    spec: EngineSpec | None,
    language: Language[Any],
    case: object,
    context: Context,
    settings: Settings,
    timeout: float | None = None,
) -> Outcome:
    """Without a spec, on the language's fastest engine."""
    spec = spec or (OPTIMIZED if language.optimized else REFERENCE)
    # A built-in engine runs here, where its output can stream, unless it may have to be killed.
    with closing(open_engine(spec, language, settings, isolate=timeout is not None)) as engine:
        check_switches(sorted(context.without), engine.switches)
        if len(engine.features) < len(language.features) and (
            lacking := language.features_of(case) - engine.features
        ):
            return Unsupported(
                "feature", f"{engine.name} does not support {', '.join(sorted(lacking))}"
            ).outcome()
        return engine.run(case, context, timeout or float("inf"))
