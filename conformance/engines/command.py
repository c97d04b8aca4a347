"""`cmd:` engines, which speak the protocol."""

import json
import os
import shlex
import time
from typing import Any

from twinrun.engines.request import Declaration, Request
from twinrun.engines.resident import FLOOD_BYTES, ResidentEngine
from twinrun.engines.scratch import Anchored
from twinrun.engines.wire import malformed, outcome_from_json
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import UsageError, cannot_start
from twinrun.model.language import Language
from twinrun.model.verdict import brief
from twinrun.processes.child import Child

PROTOCOL = 1


def split_command(spec: str) -> list[str]:
    try:
        words = shlex.split(spec.partition(":")[2])
    except ValueError as error:
        raise UsageError(f"cannot split {spec} into words: {str(error).lower()}") from None
    if not words:
        raise UsageError(f"{spec} names no command")
    # Reports write the home directory as ~, and their replay commands must still run.
    return [os.path.expanduser(word) for word in words]


def spawn(name: str, words: list[str], memory: int) -> Child:
    try:
        return Child.spawn(words, memory, FLOOD_BYTES)
    except OSError as error:
        advice = (
            f"check that {words[0]} is executable, and on the PATH or given by its path; no shell is used"
        )
        raise cannot_start(name, f"{shlex.join(words)}: {error.strerror}", "", advice) from None


class CommandEngine(ResidentEngine):
    def __init__(self, spec: str, language: Language[Any], memory: int, timeout: float) -> None:
        super().__init__(spec, language, built_in=False)
        self._words = split_command(spec)
        self._memory = memory
        self._requests = 0
        self._hello = {"op": "hello", "protocol": PROTOCOL, "language": language.name}
        self.start_timeout = max(10.0, timeout)
        self.advice = (
            f"echo {shlex.quote(json.dumps(self._hello))} | {shlex.join(self._words)}\n"
            f'       It must print one line such as {{"protocol": {PROTOCOL}, "name": "mine"}}, and flush it.'
        )
        self.started()

    def launch(self) -> Child:
        if not self.language.raw:
            return spawn(self.name, self._words, self._memory)
        command = Anchored(self._words)
        with command.entered(self.scratch()):
            return spawn(self.name, command.words, self._memory)

    def greet(self, child: Child, deadline: float) -> Declaration:
        child.send(_line(self._hello))
        greeting = _read_object(child, deadline)
        if (protocol := greeting.get("protocol")) != PROTOCOL:
            raise ValueError(
                f'its greeting has "protocol": {json.dumps(protocol)}, and twinrun speaks {PROTOCOL}'
            )
        version = " ".join(str(greeting[key]) for key in ("name", "version") if key in greeting)
        return Declaration(_names(greeting, "features"), _names(greeting, "switches") or (), version)

    def ask(self, child: Child, case: Any, context: Context, timeout: float) -> Outcome:
        self._requests += 1
        request = Request(self.language, case)
        message = {"op": "run", "id": self._requests, "source": request.source, "ast": None}
        message |= {"inputs": request.inputs, "without": sorted(context.without)}
        try:
            child.send(_line(message | {"ast": request.ast}))
        except RecursionError:
            child.send(_line(message))
        answer = _read_object(child, time.monotonic() + timeout)
        if answer.get("id") != self._requests:
            raise ValueError('the reply does not have the "id" of the request')
        context.fired.update(_names(answer, "fired") or ())
        if type(work := answer.get("work")) is int:
            context.work = work
        try:
            return outcome_from_json(self.language, case, answer)
        except ValueError as problem:
            return malformed(problem)


def _line(message: object) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _read_object(child: Child, deadline: float) -> dict[str, Any]:
    while (line := child.read_line(deadline)).isspace():
        pass
    try:
        message = json.loads(line)
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict):
        shown = brief(line[:400].decode(errors="replace").strip())
        raise ValueError(f"it printed {shown!r}, which is not a JSON object; logs belong on standard error")
    return message


def _names(message: dict[str, Any], key: str) -> tuple[str, ...] | None:
    names = message.get(key)
    if names is None:
        return None
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError(f'"{key}" is not a list of strings')
    return tuple(names)
