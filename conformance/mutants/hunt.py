"""Hunts one planted bug. Run as a program, in a fresh process that has not yet imported the engine."""

import os
import pickle
import sys
import tempfile
import time
from functools import partial

from twinrun.engines.registry import find_language
from twinrun.engines.specs import OPTIMIZED
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.model.errors import TwinrunError
from twinrun.model.mutant import Mutant
from twinrun.model.settings import Settings
from twinrun.mutants.planting import StaleMutant, plant
from twinrun.oracle.oracle import Fault
from twinrun.oracle.target import Target
from twinrun.reports.model import MutantResult
from twinrun.runner.batch import Batch
from twinrun.runner.check import run_check
from twinrun.runner.invocation import Recorder
from twinrun.runner.schedule import CASES, Schedule, listed
from twinrun.runner.scheduler import run_schedules


def _one_case(source: str, batch: Batch) -> None:
    try:
        case = batch.language.parse(Source(source), Inputs())
    except Stop as stop:
        raise TwinrunError(f"a planted bug's program does not parse: {stop}") from None
    for tier in batch.tiers:
        if isinstance(fault := tier.oracle.examine(case, batch.language.laws), Fault):
            batch.triage.hold(tier.oracle, fault, "")


def goes_wrong(language: str, engine: str, source: str, settings: Settings) -> bool:
    """Whether the engine, as this process has it, goes wrong on a program."""
    target = Target(language=language, engine=engine, settings=settings)
    schedule = Schedule(target, {CASES: listed([partial(_one_case, source)])})
    conclusion = run_schedules([schedule], Recorder("", settings), None, lambda _: None, generated=False)
    if conclusion.errors:
        raise conclusion.errors[0]
    return bool(schedule.findings())


def hunt(language: str, mutant: Mutant, settings: Settings) -> MutantResult:
    plant(mutant)
    if mutant.witness and not goes_wrong(language, f"{OPTIMIZED}@{mutant.tier}", mutant.witness, settings):
        raise StaleMutant(f"planted bug {mutant.id} does not change the outcome of its witness")
    started = time.monotonic()
    target = Target(language=language, engine=OPTIMIZED, settings=settings, fail_fast=True)
    conclusion = run_check([target], Recorder("", settings), None)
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
