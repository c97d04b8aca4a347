"""What runs before any new case: the known findings, and then the saved ones."""

from collections.abc import Iterator, Sequence
from itertools import islice

from msgspec.structs import replace

from twinrun.findings.causes import add_variants, shapes
from twinrun.findings.describe import describe, saved_findings
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.model.known import KnownFinding
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.oracle.signature import same_message
from twinrun.reports.model import Finding
from twinrun.runner.batch import Batch
from twinrun.runner.tally import Tally

_TRIES = 3
"""A known finding is stale only if it passes this often, since it may be a flaky one."""


def replay_known(carried: Sequence[tuple[str, Finding]], batch: Batch) -> None:
    """Run each entry's programs, and the findings that a campaign carries, each on its engine."""
    batch.tiers[0].notes += batch.target.notes
    if left_out := _left_out(batch):
        batch.tiers[0].notes.append(f"newer features left out: {', '.join(left_out)}; --include adds them")
    tiers = {tier.oracle.engine.name: tier for tier in batch.tiers}
    for entry in batch.target.known:
        if entry.engine in tiers:
            _learn(batch, tiers[entry.engine], entry)
    for engine, finding in carried:
        if engine in tiers and not _carry(batch, tiers[engine], finding):
            batch.result.engine_changed = True


def _left_out(batch: Batch) -> list[str]:
    """The later features that the user could ask for."""
    oracle, absent = (
        batch.tiers[0].oracle,
        batch.language.later.difference(batch.features, batch.target.settings.skip),
    )
    possible = absent & oracle.engine.takes(absent) & oracle.reference.takes(absent)
    return [name for name in batch.language.features if name in possible]


def _learn(batch: Batch, tier: Tally, entry: KnownFinding) -> None:
    """An entry that still fails as recorded becomes a cause. Any other is stale."""
    name, origin = f"known finding {entry.id}", "the known-findings file"
    try:
        cases = [
            batch.language.parse(Source(text, name), Inputs()) for text in (entry.program, *entry.variants)
        ]
    except Stop as stop:
        batch.result.rejections.append(f"{entry.place}: {stop}")
        return

    def described(oracle: Oracle, fault: Fault) -> Finding:
        # Blamed anew, a program that a second bug now breaks too would come to cover that one.
        if entry.culprit and not oracle.without and set(entry.culprit) <= set(oracle.engine.switches):
            return describe(batch.target, oracle, fault, entry.culprit, origin)
        return batch.triage.described(oracle, fault, origin)

    for oracle, fault in _failures(batch, tier, cases[0], _TRIES):
        if _is_as_recorded(entry, fault):
            finding = described(oracle, fault)
            finding.known, finding.reason = True, entry.reason
            variants = [found for case in cases[1:] for found in islice(_failures(batch, tier, case, 1), 1)]
            add_variants(finding, [described(*found) for found in variants])
            batch.triage.causes.append(finding)
            batch.triage.count(tier.oracle, finding, times=0)
            return
    tier.stale.append(entry.id)


def _is_as_recorded(entry: KnownFinding, fault: Fault) -> bool:
    symptom, said = fault.signature.symptom, fault.signature.message
    if entry.message is not None:
        if entry.message.endswith(":"):  # An older entry has a heading without the line under it.
            said = ":".join(said.split(":")[: entry.message.count(":")]) + ":"
        return symptom == entry.symptom and same_message(entry.message, said, entry.program)
    # The first release took these exit statuses at their word, even after a panic.
    former = {"exit status 1": "an error instead of", "exit status 2": "a rejection instead of"}.get(symptom)
    return symptom == entry.symptom or bool(former and entry.symptom.startswith(former))


def _failures(batch: Batch, first: Tally, case: object, tries: int) -> Iterator[tuple[Oracle, Fault]]:
    """On the entry's own tier, and then on the others."""
    for tier in [first] * tries + [tier for tier in batch.tiers if tier is not first]:
        if isinstance(fault := tier.oracle.examine(case, batch.language.laws), Fault):
            yield tier.oracle, fault


def _carry(batch: Batch, tier: Tally, finding: Finding) -> bool:
    """Count an earlier finding as often as before, if it still fails."""
    cause = None
    for shape in reversed(shapes(finding)):
        try:
            case = batch.language.parse(Source(shape.source), Inputs())
        except Stop:  # The language has changed too.
            continue
        for oracle, fault in islice(_failures(batch, tier, case, _TRIES if shape is finding else 1), 1):
            again = batch.triage.described(oracle, fault, shape.origin)
            again.original_size = max(again.size, shape.original_size)
            batch.triage.count(tier.oracle, cause := batch.triage.admit(again), times=0)
    if cause is None and finding.flaky:  # No replay can show that it is mended.
        cause = batch.triage.admit(replace(finding, known=False, reason=""))
    if cause is not None:
        batch.triage.count(tier.oracle, cause, finding.occurrences)
    return cause is not None


def replay_saved(batch: Batch) -> None:
    """Run the programs that earlier runs left in the output folder."""
    language = batch.language
    for path in saved_findings(batch.target.settings.out, language):
        try:
            source = language.read(path, None)
            case = language.parse(source, Inputs())
        except Stop as stop:
            batch.result.rejections.append(str(stop))
            continue
        for tier in batch.tiers:
            tier.replayed += 1
            if any(cause.known and cause.source == source.text for cause in batch.triage.causes):
                continue
            fault = tier.oracle.examine(case, language.laws)
            if isinstance(fault, Fault) and fault.hangs:
                batch.triage.record_as_it_is(tier.oracle, fault, f"the saved finding {path.name}")
            elif isinstance(fault, Fault):
                batch.triage.record(tier.oracle, fault, f"the saved finding {path.name}")


def example_cases(start: int, count: int, batch: Batch) -> None:
    """Run the cases that a corpus brings, as they are."""
    for index, case in enumerate(batch.language.examples[start : start + count], start):
        for tier, result in batch.compare(case, batch.tiers):
            if isinstance(result, Fault):
                batch.triage.record(tier.oracle, result, f"example {index + 1} of the corpus")
        if batch.should_stop():
            return
