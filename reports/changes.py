"""What changed since the previous report, and the history that trend charts draw."""

from typing import Literal

from msgspec.structs import replace

from twinrun.reports.model import Changes, ClaimChange, ClaimResult, FindingChange, Report, Series, Snapshot
from twinrun.reports.text import figure

MAX_HISTORY = 200
RATIO_MOVE = 1.25
SLOPE_MOVE = 0.25
"""Smaller moves than these are within the noise of a shared CI machine."""


def compared_with(report: Report, previous: Report) -> Report:
    """The report, with its changes since the previous one and with that one's history."""
    changes = Changes(findings=_finding_changes(report, previous), claims=_claim_changes(report, previous))
    history = [*previous.history, snapshot(previous)]
    if history[-1].started and history[-1] == snapshot(report):
        history.pop()  # the same run, published twice
    return replace(report, changes=changes, history=history[-MAX_HISTORY:])


def snapshot(report: Report) -> Snapshot:
    latest = max(report.invocations, key=lambda invocation: invocation.started, default=None)
    return Snapshot(
        started=latest.started if latest else "",
        commit=latest.commit if latest else "",
        cases=sum(run.cases for run in report.runs),
        compared=sum(run.compared for run in report.runs),
        findings=sum(len(run.findings) for run in report.runs),
        claims=len(report.claims),
        claims_as_expected=sum(
            claim.verdict == claim.expected and not claim.problems for claim in report.claims
        ),
        mutants=len(report.mutants),
        killed=sum(mutant.killed for mutant in report.mutants),
        ratios={claim.id: claim.ratio for claim in report.claims if claim.ratio is not None},
        slopes={claim.id: slope for claim in report.claims if (slope := _slope(claim)) is not None},
    )


def claim_figure(claim: ClaimResult) -> str:
    """The one measurement that sums a claim up, in words. Empty if it has none."""
    if claim.ratio is not None:
        return f"ratio {figure(claim.ratio)}×"
    if any(series.exponential for series in _own_series(claim)):
        return "exponential"
    return "" if (slope := _slope(claim)) is None else f"slope {slope:.2f}"


def _own_series(claim: ClaimResult) -> list[Series]:
    return [series for series in claim.series if series.engine == claim.series[0].engine]


def _slope(claim: ClaimResult) -> float | None:
    return next((series.slope for series in _own_series(claim) if not series.exponential), None)


def _finding_changes(report: Report, previous: Report) -> list[FindingChange]:
    before, now = _symptoms(previous), _symptoms(report)
    finished = {
        (run.language, run.label)
        for run in report.runs
        if not report.partial and not run.problems and (run.compared or run.replayed)
    }

    def state(key: tuple[str, str, str]) -> Literal["new", "fixed", "unchanged", "unchecked"]:
        if key in now:
            return "unchanged" if key in before else "new"
        return "fixed" if key[:2] in finished else "unchecked"

    return [
        FindingChange(language=key[0], engine=key[1], id=key[2], state=state(key), symptom=symptom)
        for key, symptom in (before | now).items()
    ]


def _symptoms(report: Report) -> dict[tuple[str, str, str], str]:
    return {
        (run.language, run.label, finding.id): finding.title
        for run in report.runs
        for finding in run.findings
    }


def _claim_changes(report: Report, previous: Report) -> list[ClaimChange]:
    before = {(claim.id, claim.engine): claim for claim in previous.claims}
    return [
        ClaimChange(id=claim.id, before=_described(old), after=_described(claim))
        for claim in report.claims
        if (old := before.get((claim.id, claim.engine))) is not None and _moved(old, claim)
    ]


def _moved(old: ClaimResult, new: ClaimResult) -> bool:
    if (old.verdict, bool(old.problems)) != (new.verdict, bool(new.problems)):
        return True
    if old.ratio is not None and new.ratio is not None:
        return max(old.ratio, new.ratio) > RATIO_MOVE * min(old.ratio, new.ratio)
    before, after = _slope(old), _slope(new)
    return before is not None and after is not None and abs(after - before) > SLOPE_MOVE


def _described(claim: ClaimResult) -> str:
    return ", ".join(filter(None, [claim.verdict, claim_figure(claim), *claim.problems[:1]]))
