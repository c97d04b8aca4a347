"""`exec:` engines: one process a case, given a file, printing what `twinrun eval` prints."""

import json
import os
import re
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from twinrun.engines.base import ENDED, Engine
from twinrun.engines.command import spawn, split_command
from twinrun.engines.resident import failed
from twinrun.engines.wire import STATUSES, malformed, outcome_from_json
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import UsageError, cannot_start
from twinrun.model.language import Language
from twinrun.processes.child import Child, ChildFailure

UNKNOWN_ERROR = "unknown"
"""The kind of an error that is known only by its exit status."""

# Runtimes catch their own faults, and then end with the status of an ordinary error. An uncaught
# exception is not listed: that is how many an interpreter reports the errors of its programs.
FAULT = re.compile(r"Segmentation (fault|violation)|Bus error|Illegal instruction|core dumped|\w+Sanitizer")
_CRASH = re.compile(
    rf"{FAULT.pattern}|Floating.point (arithmetic )?exception|SIG(SEGV|ABRT|BUS|FPE|ILL)\b|Assertion .*failed"
    r"|terminate called|panicked at|^panic: |^fatal error: |^Fatal Python error",
    re.MULTILINE,
)


class OneShotEngine(Engine):
    def __init__(self, spec: str, language: Language[Any], memory: int) -> None:
        super().__init__(spec, language, built_in=False)
        self._words = split_command(spec)
        self._memory = memory
        if not any("{}" in word for word in self._words):
            raise UsageError(f"{spec} has no {{}} to stand for the program's file")
        if shutil.which(self._words[0]) is None:
            advice = "install it, or give its path; no shell is used"
            raise cannot_start(spec, f"there is no executable {self._words[0]}", "", advice)

    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
            path = Path(folder, f"case{self.language.extension}")
            path.write_bytes(self.language.show(case).encode(errors="surrogatepass"))
            child = spawn(self.name, [word.replace("{}", str(path)) for word in self._words], self._memory)
            try:
                child.end_input()
                outcome = self._outcome(child, case, child.read_to_end(time.monotonic() + timeout))
            except ChildFailure as failure:
                outcome = failed(child, failure, timeout)
            finally:
                child.close()
        stderr = child.take_stderr().replace(folder + os.sep, "")
        if child.status != 0:
            self.check_script(stderr)
        if outcome.kind == UNKNOWN_ERROR and _CRASH.search(stderr):
            outcome = died(child)
        return replace(outcome, stderr=stderr)

    def close(self) -> None:
        """No process outlives its case."""

    def check_script(self, stderr: str) -> None:
        """An interpreter starts happily without its script, and then fails every case in the same way."""
        script = next((word for word in self._words[1:] if not word.startswith("-")), "{}")
        absent = "{}" not in script and Path(script).suffix and not os.path.exists(script)
        if absent and "-m" not in self._words and Path(script).name in stderr:
            raise cannot_start(
                self.name, f"there is no file {script}", stderr, "give its path from this folder"
            )

    def _outcome(self, child: Child, case: object, printed: bytes) -> Outcome:
        text = printed.decode(errors="replace").replace("\r\n", "\n")
        try:
            if child.status in (0, 1, 2) and (document := _as_outcome_document(text)):
                return outcome_from_json(self.language, case, document)
            if child.status == 0:
                return self.language.read_printed(case, text)
        except ValueError as problem:
            return malformed(problem)
        if child.status == 1:
            return Outcome("error", kind=UNKNOWN_ERROR, message="exit status 1", output=text)
        if child.status == 2:
            return Outcome("rejected", kind=UNKNOWN_ERROR, message="exit status 2")
        return died(child)


def died(child: Child) -> Outcome:
    return Outcome("crash", kind=child.ending(), message=f"{ENDED} with {child.ending()}")


def _as_outcome_document(text: str) -> dict[str, Any] | None:
    """What `eval --json` prints, if that is what this is."""
    with suppress(ValueError, RecursionError):
        document = json.loads(text)
        if isinstance(document, dict) and document.get("status") in STATUSES:
            return document
    return None
