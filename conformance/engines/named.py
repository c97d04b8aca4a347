"""An engine from the settings: a spec with a name, switches and patterns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from twinrun.engines.base import Engine
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.engines.request import Declaration
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.named import NamedEngine
from twinrun.model.verdict import brief

_MOST_PROCESSES = 8
_FAULTS = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE")
"""No way to refuse a program, as an abort may be."""


class SettingsEngine(Engine):
    """Switches that are flags change the command, so there is an engine for each set of them that is off."""

    def __init__(self, definition: NamedEngine, start: Callable[[str], Engine]) -> None:
        self._definition, self._start = definition, start
        self._started: dict[str, Engine] = {}
        plain = self._engine(definition.expanded()[0])
        super().__init__(definition.name, plain.language, built_in=False)
        features = definition.features if plain.language.features else None
        if features is None and plain.declares_features:
            features = tuple(plain.features)
        switches = (*dict(definition.switches), *plain.switches)
        try:
            self.declare(Declaration(features, switches, definition.version or plain.version))
        except BaseException:
            plain.close()
            raise

    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        spec, without = self._definition.expanded(context.without)
        own = replace(context, without=without)
        outcome = self._engine(spec).run(case, own, timeout)
        context.fired, context.work = own.fired, own.work
        if outcome.status in ("timeout", "limit"):
            return outcome
        if line := _matching(self._definition.crash, outcome.stderr):
            kind = outcome.kind if outcome.status == "crash" else "crash"
            return Outcome("crash", kind=kind, message=line, stderr=outcome.stderr)
        if outcome.kind not in _FAULTS and (line := _matching(self._definition.rejected, outcome.stderr)):
            kind = outcome.kind if self.language.raw and outcome.kind else UNKNOWN_ERROR
            output = outcome.output if self.language.raw else ""
            return Outcome("rejected", kind=kind, message=line, output=output, stderr=outcome.stderr)
        return outcome

    def close(self) -> None:
        while self._started:
            self._started.popitem()[1].close()

    def _engine(self, spec: str) -> Engine:
        if spec not in self._started:
            if len(self._started) == _MOST_PROCESSES:
                self._started.popitem()[1].close()
            self._started[spec] = self._start(spec)
        return self._started[spec]


def _matching(patterns: Sequence[str], stderr: str) -> str:
    """The line on which one of the patterns first matches."""
    for pattern in patterns:
        if found := re.search(pattern, stderr, re.MULTILINE):
            start = stderr.rfind("\n", 0, found.start()) + 1
            return brief(stderr[start:].partition("\n")[0].strip() or pattern, 300)
    return ""
