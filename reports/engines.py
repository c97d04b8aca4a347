"""A report by engine. The tiers of an engine are separate runs, which list a shared finding each."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from msgspec.structs import replace

from twinrun.reports.merge import combine
from twinrun.reports.model import Finding, Run


@dataclass(frozen=True, slots=True)
class EngineRuns:
    total: Run
    """The tiers added up, with each finding once."""
    tiers: list[Run]
    """The engine as it runs by default comes first. Most engines have no other."""

    def showing(self, finding: Finding) -> list[str]:
        """The tiers that showed a finding. Empty for an engine without tiers."""
        names = [run.engine for run in self.tiers if any(each.id == finding.id for each in run.findings)]
        return names if len(self.tiers) > 1 else []


def by_engine(runs: Iterable[Run]) -> list[EngineRuns]:
    groups: dict[tuple[str, str, str], list[Run]] = {}
    for run in runs:
        groups.setdefault((run.language, family_label(run), run.engine_version), []).append(run)
    ordered = [sorted(group, key=lambda run: run.engine != run.family) for group in groups.values()]
    return [EngineRuns(_total(tiers), tiers) for tiers in ordered]


def totals(runs: Iterable[Run]) -> list[Run]:
    """One run for each engine."""
    return [engine.total for engine in by_engine(runs)]


def family_label(run: Run) -> str:
    return replace(run, engine=run.family).label


def _total(tiers: list[Run]) -> Run:
    if len(tiers) == 1:
        return tiers[0]
    total = reduce(combine, tiers)
    # The tiers run the same cases, so their occurrences do not add up.
    most: dict[str, int] = {}
    for finding in (finding for run in tiers for finding in run.findings):
        most[finding.id] = max(finding.occurrences, most.get(finding.id, 0))
    return replace(
        total,
        engine=total.family,
        findings=[replace(finding, occurrences=most[finding.id]) for finding in total.findings],
        problems=[
            problem if run.engine == run.family else f"{run.engine}: {problem}"
            for run in tiers
            for problem in run.problems
        ],
        overlapping=sum(run.overlapping for run in tiers),
    )
