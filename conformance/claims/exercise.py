"""A claim's workload, written out at each size, and the checking of every answer to it."""

import json
import reprlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from twinrun.claims.callbacks import raised
from twinrun.claims.contenders import Contender, Mode, ProbeProcess, RunFailed, Site
from twinrun.claims.samples import METRICS, Sample
from twinrun.engines.registry import find_language
from twinrun.engines.wire import outcome_from_json
from twinrun.languages.files import read_source
from twinrun.languages.source import Inputs
from twinrun.model.claim import Claim
from twinrun.model.errors import Endless, UsageError
from twinrun.model.settings import Settings
from twinrun.model.verdict import brief
from twinrun.processes import watchdog

_PATIENCE = 6
"""Times that with a generator, since workloads are large."""


class Exercise:
    def __init__(self, claim: Claim, settings: Settings) -> None:
        self.claim = claim
        self._settings = settings
        self._language = find_language(claim.language)
        self._folder = tempfile.TemporaryDirectory(prefix="twinrun-")
        self._right: dict[int, list[str]] = {}
        self._traced: dict[tuple[str, int], float] = {}
        self._seeds = 0
        self._patience = _PATIENCE * settings.patience
        self.answers: dict[tuple[str, int], str] = {}
        """The last outcome of each contender at each size, as JSON text."""

    def close(self) -> None:
        self._folder.cleanup()

    @contextmanager
    def fresh_probes(self, contenders: Sequence[Contender]) -> Iterator[list[ProbeProcess]]:
        """New processes and a new hash seed for each round, so that luck in memory layout averages out."""
        with ExitStack() as stack:
            probes = [ProbeProcess(each.site, self._settings, self._seeds) for each in contenders]
            self._seeds += 1
            yield [stack.enter_context(closing(probe)) for probe in probes]

    def sample(self, probe: ProbeProcess, contender: Contender, size: int, mode: Mode = "time") -> Sample:
        """One measurement, of a right answer. Raises `RunFailed` otherwise."""
        reply = self._ask(probe, contender, size, mode)
        if mode == "count":
            return {"work": reply["work"], "time": 0, "memory": 0}
        sample: Sample = {metric: reply[metric] for metric in METRICS}
        if "memory" in self.claim.metrics:
            # Resident pages miss what is reused, and Python's tracing misses what native code allocates.
            if (key := (str(contender), size)) not in self._traced:
                self._traced[key] = self._ask(probe, contender, size, "trace")["memory"]
            sample["memory"] = max(sample["memory"], self._traced[key])
        return sample

    def difference(self, size: int, expected: str, actual: str) -> str:
        """How two outcomes differ, as the language sees it. Empty if they agree."""
        if expected == actual:
            return ""
        language = self._language
        case = language.parse(read_source(self._file(size)), Inputs())
        outcomes = [outcome_from_json(language, case, json.loads(text)) for text in (expected, actual)]
        verdict = language.compare(case, *outcomes)
        return "" if verdict.result == "agree" else brief(verdict.detail or verdict.symptom, 400)

    def _ask(self, probe: ProbeProcess, contender: Contender, size: int, mode: Mode) -> dict[str, Any]:
        with _blaming(contender, size):
            reply = _answered(probe.ask(contender, self._file(size), mode, self.claim.warm))
        for outcome in reply["outcomes"]:
            self.answers[str(contender), size] = outcome
            right = self._right.setdefault(size, [])
            if outcome not in right:
                self._check(contender, size, outcome)
                right.append(outcome)
        return reply

    def _check(self, contender: Contender, size: int, outcome: str) -> None:
        check, right = self.claim.workload.check, self._right[size]
        if check is None:
            right[:] = right or [self._expected(size)]
            fault = self.difference(size, right[0], outcome)
        else:
            value = json.loads(outcome)["value"]
            try:
                said = watchdog.within(self._patience, check, size, value)
                fault = "" if said else brief(json.dumps(value))
            except watchdog.Expired:
                raise self._endless(f"the workload's check at n = {size:,}") from None
            except (Exception, SystemExit) as error:
                # Either may be at fault: an answer of the wrong shape makes a sound check raise.
                raise WrongAnswer(
                    f"the workload's check {raised(error)}\n"
                    f"it was given the answer of {contender} at n = {size:,}: {brief(json.dumps(value))}"
                ) from None
            if said is None:
                fault += "\nthe workload's check returned None; for a right answer it must return True"
        if fault:
            raise WrongAnswer(f"{contender} gives a wrong answer at n = {size:,}: {fault}")

    def _expected(self, size: int) -> str:
        reference = Contender(self.claim.language, self._settings.reference)
        with closing(ProbeProcess(Site(), self._settings)) as probe:
            try:
                with _blaming(reference, size):
                    reply = _answered(probe.ask(reference, self._file(size), "count", warm=False))
            except RunFailed as failure:
                raise UsageError(f"{failure}\n  try: a `check` for the workload, or smaller sizes") from None
        return str(reply["outcomes"][0])

    def _file(self, size: int) -> Path:
        path = Path(self._folder.name, f"{size}{self._language.extension}")
        if not path.exists():
            path.write_bytes(self._source(size).encode(errors="surrogatepass"))
        return path

    def _source(self, size: int) -> str:
        call = f"the workload's build({size})"
        try:
            case = watchdog.within(self._patience, self.claim.workload.build, size)
        except watchdog.Expired:
            raise self._endless(call) from None
        except (Exception, SystemExit) as error:
            raise UsageError(f"{call} {raised(error)}") from None
        with suppress(Exception):
            if isinstance(source := case if isinstance(case, str) else self._language.show(case), str):
                return source
        raise UsageError(
            f"{call} must return source text or a case of {self._language.name}, not {reprlib.repr(case)}"
        )

    def _endless(self, what: str) -> Endless:
        return Endless(f"{what} did not end within {self._patience:g} s; --timeout gives it longer")


class WrongAnswer(RunFailed):
    """A run ended, and its answer did not pass the check."""


@contextmanager
def _blaming(contender: Contender, size: int) -> Iterator[None]:
    try:
        yield
    except RunFailed as failure:
        raise RunFailed(f"{contender} fails at n = {size:,}: {failure}") from None


def _answered(reply: dict[str, Any]) -> dict[str, Any]:
    if "time" in reply:
        return reply
    outcome = json.loads(reply["outcomes"][-1])
    said = dict.fromkeys(filter(None, [outcome["status"], *outcome["error"].values()]))
    raise RunFailed(f"{brief(': '.join(said), 400)}\n{reply['stderr']}".strip())
