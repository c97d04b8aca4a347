"""`exec:` engines of a raw language, whose outcome is their output and their exit status."""

import os
import re
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from twinrun.engines.command import spawn
from twinrun.engines.oneshot import FAULT, OneShotEngine, died
from twinrun.engines.resident import failed
from twinrun.engines.scratch import Anchored
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached, Outcome
from twinrun.model.language import Language
from twinrun.model.printed import EXIT_STATUS, to_bytes, to_text
from twinrun.model.verdict import brief
from twinrun.processes import usage
from twinrun.processes.child import Child, ChildFailure

_COMPLAINT = re.compile(r"error|exception|fatal|panic", re.IGNORECASE)


class RawEngine(OneShotEngine):
    """Fuel is milliseconds of CPU time, so that a busy machine does not change which programs end."""

    def __init__(self, spec: str, language: Language[Any], memory: int) -> None:
        super().__init__(spec, language, memory)
        self._command = Anchored(self._words)

    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        # The file's name is the same in every run, since programs print it in their error messages.
        file = f"case{self.language.extension}"
        words = [word.replace("{}", file) for word in self._command.words]
        with tempfile.TemporaryDirectory(prefix="twinrun-", ignore_cleanup_errors=True) as folder:
            Path(folder, file).write_bytes(to_bytes(self.language.show(case)))
            with self._command.entered(folder):
                child = spawn(self.name, words, self._memory)
            try:
                child.end_input()
                output = _output(child, context.fuel, time.monotonic() + timeout)
            except ChildFailure as failure:
                return replace(failed(child, failure, timeout), stderr=child.take_stderr())
            except LimitReached as limit:
                return limit.outcome()
            finally:
                child.close()
        text, stderr = (_placeless(each, folder) for each in (to_text(output), child.take_stderr()))
        if child.status == 0:
            return Outcome("ok", text, stderr=stderr)
        self.check_script(stderr)
        # A traceback or a failed assertion may be the program's own error. So may words that it holds.
        fault = FAULT.search(stderr)
        if child.status is None or child.status < 0 or (fault and fault[0] not in self.language.show(case)):
            return replace(died(child), stderr=stderr)
        kind = f"{EXIT_STATUS}{child.status}"
        return Outcome("error", kind=kind, message=_reason(stderr), output=text, stderr=stderr)


def _output(child: Child, fuel: int | None, deadline: float) -> bytes:
    while fuel is not None and (look := time.monotonic() + fuel / 2000) < deadline:
        try:
            return child.read_to_end(look)
        except ChildFailure as failure:
            if failure.how != "hung":
                raise
        if usage.cpu_seconds(usage.session_members(child.pid)) * 1000 > fuel:
            raise LimitReached("time", f"still running after {fuel} ms of CPU time")
    return child.read_to_end(deadline)


def _placeless(text: str, folder: str) -> str:
    for path in (os.path.realpath(folder), folder):
        text = text.replace(path + os.sep, "").replace(path, ".")
    return text


def _reason(stderr: str) -> str:
    """The line that says why a program failed. Tracebacks and excerpts around it are indented."""
    lines = [line for line in stderr.splitlines() if line.strip()]
    flush = [line for line in lines if not line[0].isspace() and not line.startswith("Traceback")] or lines
    return brief(next(filter(_COMPLAINT.search, flush), flush[0] if flush else "").strip(), 300)
