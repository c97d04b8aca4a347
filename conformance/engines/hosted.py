"""A Python evaluator in a forked child: users' functions, adapters, and tiers that run machine code."""

import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

from twinrun.engines.base import Evaluator, evaluate_safely
from twinrun.engines.request import Declaration
from twinrun.engines.resident import ResidentEngine
from twinrun.engines.wire import outcome_from_json, outcome_to_json
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Inputs, Source
from twinrun.model.errors import TwinrunError
from twinrun.model.language import Language
from twinrun.processes.child import Child
from twinrun.processes.messages import framed, incoming, receive, reply

Loader = Callable[[], tuple[Evaluator, Declaration]]


class HostedEngine(ResidentEngine):
    """`load` runs in the child, so that no foreign code is ever imported by the harness."""

    def __init__(
        self, name: str, language: Language[Any], load: Loader, *, built_in: bool, memory: int, advice: str
    ) -> None:
        super().__init__(name, language, built_in)
        self._load = load
        self._memory = memory
        self.advice = advice
        self.started()

    def launch(self) -> Child:
        folder = self.scratch() if self.language.raw and not self.built_in else None
        return Child.fork(partial(self._serve, folder), self._memory)

    def greet(self, child: Child, deadline: float) -> Declaration:
        greeting: Declaration | str = receive(child, deadline)
        if isinstance(greeting, str):
            raise ValueError(greeting)
        return greeting

    def ask(self, child: Child, case: Any, context: Context, timeout: float) -> Outcome:
        settings = (context.without, context.fuel)
        try:
            child.send(framed((case, None, *settings)))
        except RecursionError:
            child.send(framed((None, self.language.show(case), *settings)))
        outcome, context.fired, context.work = receive(child, time.monotonic() + timeout)
        return outcome if isinstance(outcome, Outcome) else outcome_from_json(self.language, case, outcome)

    def _serve(self, folder: str | None, requests: BinaryIO, replies: BinaryIO) -> None:
        try:
            evaluate, declaration = self._load()
        except TwinrunError as error:
            return reply(replies, str(error))
        except Exception as error:
            traceback.print_exception(error, limit=-3)
            return reply(replies, f"loading it raised {type(error).__name__}")
        if folder is not None:
            sys.path[:] = map(os.path.abspath, sys.path)
            os.chdir(folder)
        reply(replies, declaration)
        with headroom():
            for case, source, without, fuel in incoming(requests):
                context = Context(without, fuel=fuel)
                tree = case if source is None else self.language.parse(Source(source), Inputs())
                self._answer(replies, evaluate_safely(evaluate, tree, context), context)
        return None

    def _answer(self, replies: BinaryIO, outcome: Outcome, context: Context) -> None:
        sys.stderr.flush()
        try:
            reply(replies, (outcome, context.fired, context.work))
        except (RecursionError, pickle.PicklingError):
            # Too deep a tree for pickle still has a JSON form.
            document = outcome_to_json(self.language, replace(outcome, internals=None))
            reply(replies, (document, context.fired, context.work))
