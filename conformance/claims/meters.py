"""Runs each kind of engine with the clock around the engine's own share of the work."""

import os
import resource
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from twinrun.engines.base import Engine, evaluate_safely
from twinrun.engines.command import CommandEngine
from twinrun.engines.function import read_answer
from twinrun.engines.loading import load_object
from twinrun.engines.request import Request
from twinrun.engines.specs import engine_names, is_foreign, load_evaluator, open_engine, unknown_engine
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import TwinrunError, cannot_start
from twinrun.model.language import Language
from twinrun.model.settings import Settings
from twinrun.processes import usage

_LEAST_BYTES = 1 << 18
"""Less than this is lost among pages that were already there."""


class Meter(ABC):
    """After a run, `seconds` and `memory` are its CPU time and its peak in bytes."""

    switches: tuple[str, ...]
    seconds = 0.0
    memory = 0

    @abstractmethod
    def run(self, case: Any, context: Context) -> Outcome: ...

    def _saw_memory(self, grown: int) -> None:
        self.memory = grown if grown >= _LEAST_BYTES else 0


class PythonMeter(Meter):
    """For a language's own engines and for adapters, in this process."""

    trace = False
    """Count Python's allocations, which is exact but too slow to time."""

    def __init__(self, spec: str, language: Language[Any]) -> None:
        self._language = language
        self._evaluate, declaration = load_evaluator(spec, language)
        self.switches = declaration.switches

    def run(self, case: Any, context: Context) -> Outcome:
        with self._measuring():
            return evaluate_safely(self._evaluate, case, context)

    @contextmanager
    def _measuring(self) -> Iterator[None]:
        delegated = _delegated_seconds()
        if self.trace:
            import tracemalloc

            tracemalloc.start()
        watching, before = usage.reset_peak(), usage.resident(os.getpid())
        started = time.process_time()
        try:
            yield
        finally:
            self.seconds = time.process_time() - started
            self._saw_memory(usage.peak_resident(os.getpid()) - before if watching else 0)
            if self.trace:
                self.memory = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
            self.seconds += _delegated_seconds() - delegated


def _delegated_seconds() -> float:
    """A Python engine may be no more than a wrapper around another program."""
    return usage.cpu_seconds(usage.own_descendants()) + usage.ended_children_seconds()


class FunctionMeter(PythonMeter):
    """For a `py:` engine. Its request is written before the clock starts, and its answer read after."""

    def __init__(self, spec: str, language: Language[Any]) -> None:
        super().__init__(spec, language)
        self._function: Any = load_object(spec)
        self._reads: set[str] = set()
        self._request: Request | None = None

    def run(self, case: Any, context: Context) -> Outcome:
        if self._request is None or self._request.case is not case:
            self._request = Request(self._language, case, context.without)
        request = self._request

        def evaluate(case: Any, context: Context) -> Outcome:
            # Only the fields that it has been seen to read: the others may be large, or too deep to make.
            for name in self._reads:
                getattr(request, name)
            ready = set(vars(request))
            with self._measuring():
                answer = self._function(request)
            if unforeseen := (vars(request).keys() - ready) & {"source", "ast", "inputs"}:
                self._reads |= unforeseen
                self._request = None
                return self.run(case, context)
            if isinstance(answer, dict) and "status" in answer and type(answer.get("work")) is int:
                context.work = answer["work"]
            return read_answer(self._language, case, answer)

        return evaluate_safely(evaluate, case, context)


class CommandMeter(Meter):
    """For a `cmd:` engine: what its processes spend on one request, and hold above their idle memory."""

    def __init__(self, engine: CommandEngine, timeout: float) -> None:
        self._engine, self._timeout = engine, timeout
        self.switches = engine.switches
        self._idle = sum(map(usage.resident, usage.session_members(engine.started().pid)))

    def run(self, case: Any, context: Context) -> Outcome:
        leader = self._engine.started().pid
        before = self._clock(leader)
        outcome = self._engine.run(case, context, self._timeout)
        self.seconds = self._clock(leader) - before
        self._saw_memory(sum(map(usage.peak_resident, usage.session_members(leader))) - self._idle)
        return outcome

    def _clock(self, leader: int) -> float:
        if not usage.HAS_PROC:
            return time.monotonic() - time.process_time()
        return usage.cpu_seconds(usage.session_members(leader))


class OneShotMeter(Meter):
    """For an `exec:` engine: its whole process."""

    def __init__(self, engine: Engine, timeout: float) -> None:
        self._engine, self._timeout = engine, timeout
        self.switches = engine.switches

    def run(self, case: Any, context: Context) -> Outcome:
        before = usage.ended_children_seconds()
        outcome = self._engine.run(case, context, self._timeout)
        self.seconds = usage.ended_children_seconds() - before
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        # A child starts out with its parent's peak, so a figure that is no higher is not its own.
        own = after.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        self.memory = after.ru_maxrss * usage.MAXRSS_UNIT if own else 0
        return outcome


def open_meter(spec: str, language: Language[Any], settings: Settings) -> Meter:
    if spec.startswith(("cmd:", "exec:")):
        engine = open_engine(spec, language, settings)
        if isinstance(engine, CommandEngine):
            return CommandMeter(engine, settings.timeout)
        return OneShotMeter(engine, settings.timeout)
    if not is_foreign(spec) and spec not in engine_names(language):
        raise unknown_engine(spec, engine_names(language), language.name)
    try:
        return FunctionMeter(spec, language) if is_foreign(spec) else PythonMeter(spec, language)
    except TwinrunError:
        raise
    except Exception as error:
        advice = "import it in Python, from this folder, to see what is missing"
        raise cannot_start(spec, f"loading it raised {type(error).__name__}", str(error), advice) from None
