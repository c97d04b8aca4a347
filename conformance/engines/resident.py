"""An engine in a long-lived child process, which is replaced after it fails."""

import tempfile
import time
from abc import abstractmethod
from dataclasses import replace
from typing import Any

from twinrun.engines.base import ENDED, Engine, timed_out
from twinrun.engines.request import Declaration
from twinrun.engines.wire import malformed
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import cannot_start
from twinrun.processes.child import Child, ChildFailure

FLOOD_BYTES = 256 << 20
EXHAUSTED = FLOOD, SWOLLEN = "flood of output", "out of memory"
"""The kinds of crash that a program which does not end can bring about."""


class ResidentEngine(Engine):
    """Subclasses supply the process and the conversation."""

    start_timeout = 30.0
    advice = ""
    """What to try when it does not start."""
    _child: Child | None = None
    _scratch: tempfile.TemporaryDirectory[str] | None = None

    @abstractmethod
    def launch(self) -> Child: ...

    @abstractmethod
    def greet(self, child: Child, deadline: float) -> Declaration:
        """Raises `ValueError` for a bad greeting."""

    @abstractmethod
    def ask(self, child: Child, case: Any, context: Context, timeout: float) -> Outcome:
        """Raises `ValueError` for a reply after which the conversation cannot go on."""

    def started(self) -> Child:
        if self._child is None:
            child = self.launch()
            try:
                self.declare(self._greeting(child))
            except BaseException:
                child.close()
                raise
            child.take_stderr()
            self._child = child
        return self._child

    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        child = self.started()
        if self.language.raw and context.fuel:  # Milliseconds, with room for a busy machine.
            timeout = min(timeout, max(1.0, context.fuel / 250))
        try:
            outcome = self.ask(child, case, context, timeout)
        except ChildFailure as failure:
            outcome = failed(child, failure, timeout)
            self._drop(0)
        except ValueError as problem:
            outcome = malformed(problem)
            self._drop(0)
        stderr = child.take_stderr()
        return replace(outcome, stderr=stderr + outcome.stderr) if stderr else outcome

    def close(self) -> None:
        self._drop(0.5)
        if self._scratch is not None:
            self._scratch.cleanup()
            self._scratch = None

    def scratch(self) -> str:
        """A folder for the engine of a raw language, which lasts until it is closed."""
        self._scratch = self._scratch or tempfile.TemporaryDirectory(None, "twinrun-", None, True)
        return self._scratch.name

    def _drop(self, grace: float) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.close(grace)

    def _greeting(self, child: Child) -> Declaration:
        try:
            return self.greet(child, time.monotonic() + self.start_timeout)
        except ChildFailure as failure:
            problem = failed(child, failure, self.start_timeout).message
        except ValueError as error:
            problem = str(error)
        child.close(0.1)
        output = child.received[-2000:].decode(errors="replace") + child.take_stderr()
        raise cannot_start(self.name, problem, output, self.advice)


def failed(child: Child, failure: ChildFailure, timeout: float) -> Outcome:
    if failure.how == "hung":
        return timed_out(timeout)
    if failure.how == "flooded":
        message = f"it wrote more than {FLOOD_BYTES >> 20} MiB without finishing a reply"
        return Outcome("crash", kind=FLOOD, message=message)
    if failure.how == "swollen":
        message = f"it held more than {child.memory} MiB, the limit that --memory sets"
        return Outcome("crash", kind=SWOLLEN, message=message)
    ending = child.ending()
    return Outcome("crash", kind=ending, message=f"{ENDED} without a reply ({ending})")
