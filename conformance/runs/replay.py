"""What runs before any new case: the known findings, and then the saved ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from twinrun.duel import Duel, Fault
from twinrun.findings.causes import add_variants, shapes
from twinrun.findings.known import KnownFinding
from twinrun.findings.saved import saved_findings
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.reports.model import Finding
from twinrun.runs.batch import Batch, Side
from twinrun.runs.task import Task
from twinrun.signature import same_message

_TRIES = 3
"""A known finding is stale only if it passes this often, since it may be a flaky one."""


@dataclass(frozen=True)
class ReplayKnown(Task):
    """Runs each entry's program. One that still fails as recorded becomes a cause; the rest are stale."""

    carried: Sequence[tuple[str, Finding]] = ()
    """The findings of a campaign that resumes, with their engines, which may have changed meanwhile."""

    def fill(self, batch: Batch) -> None:
        batch.notes += batch.match.pairing.notes
        for side in batch.sides:
            for entry in batch.match.pairing.known:
                if entry.engine == side.duel.engine.name:
                    _learn(batch, side, entry)
        for side in batch.sides:
            for engine, finding in self.carried:
                if engine == side.duel.engine.name and not _carry(batch, side, finding):
                    batch.engine_changed = True


def _learn(batch: Batch, side: Side, entry: KnownFinding) -> None:
    name, origin = f"known finding {entry.id}", "the known-findings file"
    try:
        cases = [
            batch.language.parse(Source(text, name), Inputs()) for text in (entry.program, *entry.variants)
        ]
    except Stop as stop:
        batch.rejections.append(f"{entry.place}: {stop}")
        return
    for duel, fault in _failures(batch, side, cases[0], _TRIES):
        said = fault.signature.message
        if fault.signature.symptom == entry.symptom and same_message(
            said if entry.message is None else entry.message, said, entry.program
        ):
            finding = batch.triage.described(duel, fault, origin)
            finding.known, finding.reason = True, entry.reason
            variants = [found for case in cases[1:] for found in islice(_failures(batch, side, case, 1), 1)]
            add_variants(finding, [batch.triage.described(*found, origin) for found in variants])
            batch.triage.causes.append(finding)
            batch.triage.count(side.duel, finding, times=0)
            return
    side.stale.append(entry.id)


def _failures(batch: Batch, first: Side, case: object, tries: int) -> Iterator[tuple[Duel, Fault]]:
    """On the entry's own tier, and then on the others."""
    for side in [first] * tries + [side for side in batch.sides if side is not first]:
        if isinstance(fault := side.duel.examine(case, batch.language.laws), Fault):
            yield side.duel, fault


def _carry(batch: Batch, side: Side, finding: Finding) -> bool:
    """Count an earlier finding as often as before, if it still fails."""
    cause = None
    for shape in reversed(shapes(finding)):
        case = batch.language.parse(Source(shape.source, f"finding {shape.id}"), Inputs())
        for duel, fault in islice(_failures(batch, side, case, _TRIES if shape is finding else 1), 1):
            again = batch.triage.described(duel, fault, shape.origin)
            again.original_size = max(again.size, shape.original_size)
            batch.triage.count(side.duel, cause := batch.triage.admit(again), times=0)
    if cause is None and finding.flaky:  # No replay can show that it is mended.
        cause = batch.triage.admit(finding)
    if cause is not None:
        batch.triage.count(side.duel, cause, finding.occurrences)
    return cause is not None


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
                if any(cause.known and cause.source == source.text for cause in batch.triage.causes):
                    continue
                fault = side.duel.examine(case, language.laws)
                if isinstance(fault, Fault) and fault.hangs:
                    batch.triage.record_as_it_is(side.duel, fault, f"the saved finding {path.name}")
                elif isinstance(fault, Fault):
                    batch.triage.record(side.duel, fault, f"the saved finding {path.name}")
