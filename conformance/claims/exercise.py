"""A claim's workload, written out at each size, and the checking of every answer to it."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from twinrun.claims.contenders import Contender, Mode, ProbeProcess, RunFailed, Site
from twinrun.claims.model import Claim
from twinrun.claims.samples import METRICS, Sample
from twinrun.errors import UsageError
from twinrun.languages.files import read_source
from twinrun.languages.source import Inputs
from twinrun.registry import find_language
from twinrun.settings import Settings
from twinrun.verdict import brief
from twinrun.wire import outcome_from_json


class Exercise:
    def __init__(self, claim: Claim, settings: Settings) -> None:
        self.claim = claim
        self._settings = settings
        self._language = find_language(claim.language)
        self._folder = tempfile.TemporaryDirectory(prefix="twinrun-")
        self._right: dict[int, list[str]] = {}
        self._traced: dict[tuple[str, int], float] = {}
        self._seeds = 0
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
            if fault := self._fault(size, outcome):
                raise WrongAnswer(f"{contender} gives a wrong answer at n = {size:,}: {fault}")
        return reply

    def _fault(self, size: int, outcome: str) -> str:
        right = self._right.setdefault(size, [])
        if outcome in right:
            return ""
        if self.claim.workload.check is None:
            right[:] = right or [self._expected(size)]
            fault = self.difference(size, right[0], outcome)
        else:
            value = json.loads(outcome)["value"]
            try:
                fault = "" if self.claim.workload.check(size, value) else brief(json.dumps(value))
            except Exception as error:
                fault = f"its check raised {type(error).__name__}: {error}"
        if not fault:
            right.append(outcome)
        return fault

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
            try:
                case = self.claim.workload.build(size)
                source = case if isinstance(case, str) else self._language.show(case)
            except Exception as error:
                raise UsageError(f"building size {size:,} raised {type(error).__name__}: {error}") from None
            path.write_bytes(source.encode(errors="surrogatepass"))
        return path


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
