"""A language's own evaluator, run in this process."""

from typing import Any

from twinrun.engines.base import Engine, Evaluator, evaluate_safely, timed_out
from twinrun.engines.callbacks import own_copy
from twinrun.engines.request import Declaration
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.language import Language
from twinrun.processes import watchdog


class LocalEngine(Engine):
    def __init__(
        self, name: str, language: Language[Any], evaluate: Evaluator, declaration: Declaration
    ) -> None:
        super().__init__(name, language, built_in=True)
        self._evaluate = evaluate
        self.declare(declaration)

    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        try:
            return watchdog.within(
                timeout, evaluate_safely, self._evaluate, own_copy(self.language, case), context
            )
        except watchdog.Expired:
            return timed_out(timeout)

    def close(self) -> None:
        """It has no process."""
