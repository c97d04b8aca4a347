r"""The process in which an engine is measured: `python -m twinrun.claims.probe`.

A gate runs each revision's own copy of this module, so its messages are all that two revisions must agree
on. Fields may be added to them, and none may change its meaning. They are JSON objects, one a line:

    > {"folder": "/the/working/directory", "moved": ["/the/tree", "/its/copy"] or null}
    > {"language": "unify", "engine": "optimized", "without": [], "file": "case.unify", "warm": false,
       "mode": "count" or "time" or "trace", "timeout": 60, "limit": 4096}
    < {"time": 0.02, "work": 4001, "memory": 1048576, "outcomes": ["{\"status\": \"ok\", ...}"], "stderr": ""}
    < {"refusal": "unknown switch x", "exit": 2}

`outcomes` has each distinct outcome of the runs that were made, as JSON text.
"""

import faulthandler
import gc
import json
import os
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

from twinrun.claims.meters import Meter, PythonMeter, open_meter
from twinrun.claims.relocation import Move
from twinrun.engines.registry import find_language
from twinrun.engines.specs import check_switches
from twinrun.engines.wire import outcome_to_json
from twinrun.languages.context import Context
from twinrun.languages.files import read_source
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs
from twinrun.model.errors import TwinrunError, UsageError
from twinrun.model.language import Language
from twinrun.model.settings import Settings

_ENOUGH_SECONDS = 0.02
"""A shorter run is repeated until this much has passed, and the median is taken."""
_WARM_UP_SECONDS = 0.1
"""A process's first run is thrown away, unless it is so long that warming up is lost in it."""


class Probe:
    def __init__(self, move: Move | None) -> None:
        self._move = move
        self._meters: dict[tuple[str, str], Meter] = {}
        self._warmed = False

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            language = find_language(request["language"])
            meter = self._meter(request, language)
            check_switches(request["without"], meter.switches)
            return self._measure(request, language, meter)
        except TwinrunError as error:
            return {"refusal": str(error), "exit": error.exit_status}
        except Stop as stop:
            return {"refusal": f"the workload does not parse: {stop}", "exit": UsageError.exit_status}

    def _meter(self, request: dict[str, Any], language: Language[Any]) -> Meter:
        spec = request["engine"]
        if (key := (request["language"], spec)) not in self._meters:
            settings = Settings(timeout=request["timeout"], memory=request["limit"])
            meter = open_meter(spec, language, settings)
            if self._move and isinstance(meter, PythonMeter) and not self._move.was_imported_from():
                raise UsageError(f"{spec} loads no code from this repository, so no revision can change it")
            self._meters[key] = meter
        return self._meters[key]

    def _measure(self, request: dict[str, Any], language: Language[Any], meter: Meter) -> dict[str, Any]:
        source, warm, timed = read_source(Path(request["file"])), request["warm"], request["mode"] == "time"
        if isinstance(meter, PythonMeter):
            meter.trace = request["mode"] == "trace"
        outcomes: dict[str, None] = {}
        runs: list[tuple[float, int, int]] = []
        case, prepared, deadline = None, False, 0.0
        while not runs or (timed and time.monotonic() < deadline):
            if not (warm and prepared):
                # A new tree each time, since an engine may remember the last one.
                case = language.parse(source, Inputs())
            _settle()
            modules, started = len(sys.modules), time.monotonic()
            context = Context(frozenset(request["without"]))
            outcome = meter.run(case, context)
            starting = len(sys.modules) > modules or (not self._warmed and meter.seconds < _WARM_UP_SECONDS)
            outcomes[json.dumps(outcome_to_json(language, outcome))] = None
            if outcome.status != "ok":
                return {"outcomes": list(outcomes), "stderr": outcome.stderr}
            if (prepared or not warm) and (not starting or request["mode"] == "count"):
                deadline = deadline or started + _ENOUGH_SECONDS
                runs.append((meter.seconds, context.work, meter.memory))
            prepared = self._warmed = True
            del outcome
        seconds, work, memory = zip(*runs, strict=True)
        return {"time": median(seconds), "work": work[0], "memory": max(memory), "outcomes": list(outcomes)}


def _settle() -> None:
    """Leave the cycle collector nothing to do but what the run itself will cause."""
    gc.collect()
    gc.freeze()


def _main() -> None:
    with open(os.dup(0), "rb") as requests, open(os.dup(1), "w") as replies, headroom():
        # The engine may print, or read.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        faulthandler.enable(all_threads=False)
        sys.set_int_max_str_digits(0)
        place = json.loads(requests.readline())
        os.chdir(place["folder"])
        move = Move(*map(Path, place["moved"])) if place["moved"] else None
        if move:
            move.redirect_imports()
        probe = Probe(move)
        for line in requests:
            print(json.dumps(probe.answer(json.loads(line))), file=replies, flush=True)


if __name__ == "__main__":
    _main()
