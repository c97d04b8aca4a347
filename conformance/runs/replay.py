"""What runs before any new case: the known findings, and then the saved ones."""

from dataclasses import dataclass

from twinrun.duel import Fault
from twinrun.findings.blame import blame
from twinrun.findings.describe import describe
from twinrun.findings.known import KnownFinding
from twinrun.findings.saved import saved_findings
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.runs.batch import Batch, Side
from twinrun.runs.task import Task

_TRIES = 3
"""A known finding is stale only if it passes this often, since it may be a flaky one."""


@dataclass(frozen=True)
class ReplayKnown(Task):
    """Runs each entry's program. One that still fails as recorded becomes a cause; the rest are stale."""

    def fill(self, batch: Batch) -> None:
        for side in batch.sides:
            for entry in batch.match.pairing.known:
                if entry.engine == side.duel.engine.name:
                    _learn(batch, side, entry)


def _learn(batch: Batch, side: Side, entry: KnownFinding) -> None:
    duel, language = side.duel, batch.language
    try:
        case = language.parse(Source(entry.program, f"known finding {entry.id}"), Inputs())
    except Stop as stop:
        batch.rejections.append(str(stop))
        return
    for _ in range(_TRIES):
        fault = duel.examine(case, language.laws)
        if isinstance(fault, Fault) and fault.symptom == entry.symptom:
            culprit = blame(duel.impatient() if fault.kind == "timeout" else duel, fault)
            finding = describe(batch.match.pairing, duel, fault, culprit, "the known-findings file")
            finding.known, finding.reason = True, entry.reason
            side.triage.causes.append(finding)
            return
    side.stale.append(entry.id)


@dataclass(frozen=True)
class ReplaySaved(Task):
    """Runs the programs that earlier runs left in the output folder."""

    def fill(self, batch: Batch) -> None:
        language = batch.language
        for path in saved_findings(batch.match.pairing.settings.out, language):
            try:
                source = read_source(path)
                case = language.parse(source, Inputs())
            except Stop as stop:
                batch.rejections.append(str(stop))
                continue
            for side in batch.sides:
                side.tally.replayed += 1
                if any(cause.source == source.text for cause in side.triage.causes):
                    continue
                fault = side.duel.examine(case, language.laws)
                if isinstance(fault, Fault) and fault.kind == "timeout":
                    side.triage.record_as_it_is(fault, f"the saved finding {path.name}")
                elif isinstance(fault, Fault):
                    side.triage.record(fault, f"the saved finding {path.name}")
