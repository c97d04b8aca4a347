"""Adding up runs and reports."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

from msgspec.structs import replace

from twinrun.reports.model import FORMAT, FeatureTally, Finding, InflatedTally, Part, Report, Run
from twinrun.reports.status import claim_passed

Key = TypeVar("Key")
Item = TypeVar("Item")
Span = tuple[int, int]


def merge(reports: Sequence[Report]) -> Report:
    """One report that counts no case twice. Whatever failed in one of the reports fails in it."""
    reports = _distinct(reports)
    runs = _grouped(
        [run for report in reports for run in report.runs],
        lambda run: (run.language, run.label, run.engine_version),
    )
    claims = _grouped(
        [claim for report in reports for claim in report.claims], lambda claim: (claim.id, claim.engine)
    )
    mutants = _grouped(
        [mutant for report in reports for mutant in report.mutants],
        lambda mutant: (mutant.language, mutant.id),
    )
    history = _distinct([point for report in reports for point in report.history])
    return Report(
        format=FORMAT,
        runs=[_merged(group) for group in runs],
        claims=[min(reversed(group), key=claim_passed) for group in claims],
        mutants=[min(reversed(group), key=lambda mutant: mutant.killed) for group in mutants],
        invocations=_distinct([each for report in reports for each in report.invocations]),
        partial=any(report.partial for report in reports),
        changes=reports[0].changes if len(reports) == 1 else None,
        history=sorted(history, key=lambda point: point.started),
    )


def combine(a: Run, b: Run) -> Run:
    """Add two runs of one engine over disjoint spans of cases. Neither is changed."""
    return replace(
        a,
        cases=a.cases + b.cases,
        agreed=a.agreed + b.agreed,
        incomparable=a.incomparable + b.incomparable,
        seconds=a.seconds + b.seconds,
        findings=_joined([*a.findings, *b.findings]),
        engine_version=a.engine_version or b.engine_version,
        spans=_coalesced([*a.spans, *b.spans]),
        replayed=a.replayed + b.replayed,
        nontrivial=a.nontrivial + b.nontrivial,
        features={
            name: _added(a.features.get(name, FeatureTally()), b.features.get(name, FeatureTally()))
            for name in a.features | b.features
        },
        fired=_summed(a.fired, b.fired),
        laws=_summed(a.laws, b.laws),
        reasons=_summed(a.reasons, b.reasons),
        inflated={
            name: both_inflated(a.inflated.get(name, InflatedTally()), b.inflated.get(name, InflatedTally()))
            for name in a.inflated | b.inflated
        },
        spelled=a.spelled + b.spelled,
        reached={
            name: _summed(a.reached.get(name, {}), b.reached.get(name, {})) for name in a.reached | b.reached
        },
        sizes=_summed(a.sizes, b.sizes),
        problems=_distinct([*a.problems, *b.problems]),
        stale=_distinct([*a.stale, *b.stale]),
        notes=list(dict.fromkeys([*a.notes, *b.notes])),
        files=[*a.files, *b.files],
    )


def _merged(runs: list[Run]) -> Run:
    """The runs of one engine as one. A run that is not counted still gives its findings and problems."""
    if len(runs := _distinct(runs)) == 1:
        return runs[0]
    parts = _distinct([part for run in runs for part in run.parts or [_as_part(run)]])
    counted = _disjoint(parts)
    total = reduce(combine, [part.run for part in counted])
    occurrences = reduce(_summed, [part.occurrences for part in counted])
    findings = [
        replace(finding, occurrences=occurrences.get(finding.id, 1))
        for finding in _joined(finding for run in runs for finding in run.findings)
    ]
    found = {finding.id for finding in findings}
    one_stream = len({part.run.stream for part in parts}) == 1
    return replace(
        total,
        findings=findings,
        stream=total.stream if one_stream else "",
        spans=total.spans if one_stream else [],
        problems=_distinct([problem for run in runs for problem in run.problems]),
        stale=_distinct([name for run in runs for name in run.stale if name not in found]),
        parts=parts,
        overlapping=_coverage(parts) - _coverage(counted),
    )


def _as_part(run: Run) -> Part:
    occurrences = {finding.id: finding.occurrences for finding in run.findings}
    return Part(run=replace(run, findings=[]), occurrences=occurrences)


def _disjoint(parts: list[Part]) -> list[Part]:
    """The largest parts that share no case. Tallies cannot be split, so an overlap costs a whole part."""
    chosen: list[Part] = []
    for stream in _grouped(parts, lambda part: part.run.stream):
        covered: list[Span] = []
        for part in sorted(stream, key=lambda part: (-part.run.cases, -part.run.disagreed)):
            spans = _spans_of(part.run)
            together = _coalesced([*covered, *spans])
            if _length(together) == _length(covered) + _length(spans):
                chosen.append(part)
                covered = together
    return chosen


def _coverage(parts: list[Part]) -> int:
    """How many different cases of named streams these parts ran."""
    return sum(
        _length(_coalesced(span for part in stream for span in _spans_of(part.run)))
        for stream in _grouped(parts, lambda part: part.run.stream)
    )


def _spans_of(run: Run) -> list[Span]:
    """A run without a stream has cases of its own, which overlap with nothing."""
    return _coalesced(run.spans or [(0, run.cases)]) if run.stream else []


def _length(spans: list[Span]) -> int:
    return sum(stop - start for start, stop in spans)


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _distinct(items: Iterable[Item]) -> list[Item]:
    """By `repr`, since structs cannot be hashed, and comparing each pair would be quadratic."""
    return [group[0] for group in _grouped(items, repr)]


def _added(a: FeatureTally, b: FeatureTally) -> FeatureTally:
    return FeatureTally(
        supported=a.supported and b.supported,
        agreed=a.agreed + b.agreed,
        disagreed=a.disagreed + b.disagreed,
        incomparable=a.incomparable + b.incomparable,
    )


def both_inflated(a: InflatedTally, b: InflatedTally) -> InflatedTally:
    return InflatedTally(
        compared=a.compared + b.compared,
        largest=max(a.largest, b.largest),
        reasons=_summed(a.reasons, b.reasons),
        fired=sorted({*a.fired, *b.fired}),
    )


def _summed(a: Mapping[Key, int], b: Mapping[Key, int]) -> dict[Key, int]:
    total = Counter(a)
    total.update(b)  # unlike +, this keeps the zeros, which say what never happened
    return dict(total)


def _coalesced(spans: Iterable[Span]) -> list[Span]:
    result: list[Span] = []
    for start, stop in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop, result[-1][1]))
        elif start < stop:
            result.append((start, stop))
    return result


def _joined(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each id, which shows the smallest of its programs."""
    by_id: dict[str, Finding] = {}
    for finding in findings:
        if (seen := by_id.get(finding.id)) is not None:
            finding = replace(
                min(seen, finding, key=lambda each: (each.size, len(each.source))),
                occurrences=seen.occurrences + finding.occurrences,
                known=seen.known and finding.known,
                flaky=seen.flaky or finding.flaky,
                variants=list({each.id: each for each in (*seen.variants, *finding.variants)}.values()),
            )
        by_id[finding.id] = finding
    return list(by_id.values())
