"""An engine as it is measured: through a probe process, in the work tree or in a copy of a revision."""

import json
import os
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from twinrun.claims.relocation import Move
from twinrun.engines.resident import failed
from twinrun.engines.specs import OPTIMIZED, REFERENCE
from twinrun.model.claim import engine_label
from twinrun.model.errors import EngineStartError, UsageError
from twinrun.model.settings import Settings
from twinrun.processes import usage
from twinrun.processes.child import Child, ChildFailure

Mode = Literal["count", "time", "trace"]

_RUNS_A_REQUEST = 3
"""At most, where they are long: one that imports, one that prepares, and the one that counts."""
_START_SECONDS = 5.0
_IDLE_SECONDS = 0.1


class RunFailed(Exception):
    """A measured run crashed, hung or gave a wrong answer."""


@dataclass(frozen=True)
class Site:
    """Where engines are loaded from."""

    name: str = ""
    folder: Path | None = None
    move: Move | None = None
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Contender:
    language: str
    engine: str
    without: tuple[str, ...] = ()
    site: Site = Site()

    @property
    def built_in(self) -> bool:
        return self.engine.partition("@")[0] in (REFERENCE, OPTIMIZED)

    def __str__(self) -> str:
        return engine_label(self.engine, self.without) + (f" at {self.site.name}" if self.site.name else "")


class ProbeProcess:
    """Started on first use. Processes with the same seed hash strings alike."""

    def __init__(self, site: Site, settings: Settings, seed: int = 0) -> None:
        self._site, self._settings, self._seed = site, settings, seed
        self._child: Child | None = None

    def ask(self, contender: Contender, file: Path, mode: Mode, warm: bool) -> dict[str, Any]:
        """Raises `RunFailed` if the process dies or hangs, and a `TwinrunError` if it refuses."""
        child = self._child = self._child or self._start(limited=not contender.built_in)
        move, timeout = self._site.move, self._settings.timeout
        engine, without = contender.engine, contender.without
        if named := self._settings.named(engine):
            engine, rest = named.expanded(without)
            without = tuple(sorted(rest))
        request = {
            "language": move.spec(contender.language) if move else contender.language,
            "engine": move.spec(engine) if move else engine,
            "without": without,
            "file": str(file),
            "warm": warm,
            "mode": mode,
            "timeout": timeout,
            "limit": self._settings.memory,
        }
        child.send(_line(request))
        try:
            line = _reply(child, _START_SECONDS + _RUNS_A_REQUEST * timeout)
        except ChildFailure as failure:
            problem = f"{failed(child, failure, timeout).message}\n{child.take_stderr()}".strip()
            self.close()
            raise RunFailed(problem) from None
        reply: dict[str, Any] = json.loads(line)
        if "refusal" in reply:
            raise (UsageError if reply["exit"] == UsageError.exit_status else EngineStartError)(
                reply["refusal"]
            )
        return reply

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.close()

    def _start(self, limited: bool) -> Child:
        site = self._site
        # NumPy's idle threads would spin on the clock.
        environment = {"PYTHONHASHSEED": str(self._seed), "OPENBLAS_NUM_THREADS": "1", **site.environment}
        assignments = [f"{name}={value}" for name, value in environment.items()]
        words = ["env", *assignments, sys.executable, "-P", "-m", "twinrun.claims.probe"]
        child = Child.spawn(words, self._settings.memory if limited else 0)
        moved = site.move and [str(site.move.tree), str(site.move.copy)]
        child.send(_line({"folder": str(site.folder or os.getcwd()), "moved": moved}))
        child.flush()
        return child


def _reply(child: Child, seconds: float) -> bytes:
    """A busy machine must not pass for a hang: a process that still computes gets its time as CPU time."""
    started = last = usage.cpu_seconds([child.pid])
    while True:
        try:
            return child.read_line(time.monotonic() + seconds - (last - started))
        except ChildFailure as failure:
            before, last = last, usage.cpu_seconds([child.pid])
            if failure.how != "hung" or last - before < _IDLE_SECONDS or last - started >= seconds:
                raise


def _line(message: object) -> bytes:
    return json.dumps(message).encode() + b"\n"
