"""Hunts one planted bug. Run as a program, in a fresh process that has not yet imported the engine."""

import os
import pickle
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass

from twinrun.duel import Fault
from twinrun.engines.specs import OPTIMIZED
from twinrun.errors import TwinrunError
from twinrun.invocation import Recorder
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.mutants.model import Mutant
from twinrun.mutants.planting import StaleMutant, plant
from twinrun.registry import find_language
from twinrun.reports.model import MutantResult
from twinrun.runs.batch import Batch
from twinrun.runs.check import run_check
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import Job, LocalPool, is_interim
from twinrun.runs.task import Task
from twinrun.settings import Settings


@dataclass(frozen=True)
class _Probe(Task):
    source: str

    def fill(self, batch: Batch) -> None:
        try:
            case = batch.language.parse(Source(self.source), Inputs())
        except Stop as stop:
            raise TwinrunError(f"a planted bug's program does not parse: {stop}") from None
        for side in batch.sides:
            if isinstance(fault := side.duel.examine(case, batch.language.laws), Fault):
                side.problems.append(fault.signature.symptom)


def goes_wrong(language: str, engine: str, source: str, settings: Settings) -> bool:
    """Whether the engine, as this process has it, goes wrong on a program."""
    with closing(LocalPool([Pairing(language=language, engine=engine, settings=settings)], 1)) as pool:
        pool.submit(Job(0, 0, _Probe((), source)))
        while is_interim(result := pool.wait()[1]):
            pass
    if isinstance(result, TwinrunError):
        raise result
    if result.error:
        raise result.error
    return any(run.problems for run in result.runs)


def hunt(language: str, mutant: Mutant, settings: Settings) -> MutantResult:
    plant(mutant)
    if mutant.witness and not goes_wrong(language, f"{OPTIMIZED}@{mutant.tier}", mutant.witness, settings):
        raise StaleMutant(f"planted bug {mutant.id} does not change the outcome of its witness")
    started = time.monotonic()
    pairing = Pairing(language=language, engine=OPTIMIZED, settings=settings, fail_fast=True)
    conclusion = run_check([pairing], Recorder("", settings), None)
    if conclusion.errors:
        raise conclusion.errors[0]
    runs = conclusion.report.runs
    findings = [finding for run in runs for finding in run.findings]
    result = MutantResult(
        id=mutant.id,
        language=find_language(language).name,
        killed=bool(findings),
        cases=runs[0].cases,
        summary=mutant.summary,
        seconds=round(time.monotonic() - started, 3),
    )
    if findings:
        finding = min(findings, key=lambda each: each.size)
        result.size, result.source, result.culprit = finding.size, finding.source, finding.culprit
        result.blamed_rightly = finding.culprit == ([mutant.culprit] if mutant.culprit else [])
    return result


def _main() -> None:
    result: MutantResult | TwinrunError
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = folder
        try:
            result = hunt(*pickle.loads(sys.stdin.buffer.read()))
        except (StaleMutant, TwinrunError) as error:
            result = TwinrunError(str(error))
    sys.stdout.buffer.write(pickle.dumps(result))


if __name__ == "__main__":
    _main()
