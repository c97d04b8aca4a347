"""What changed since the previous report, and the history that trend charts draw."""

from typing import Literal

from msgspec.structs import replace

from twinrun.reports.claims import claim_figure, claim_problems, claim_slope, is_comparison, is_exponential
from twinrun.reports.engines import family_label, totals
from twinrun.reports.model import Changes, ClaimChange, ClaimResult, FindingChange, Report, Snapshot
from twinrun.reports.status import claim_passed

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
        findings=sum(len(run.findings) for run in totals(report.runs)),
        claims=len(report.claims),
        claims_as_expected=sum(
            claim.verdict == claim.expected and not claim.problems for claim in report.claims
        ),
        mutants=len(report.mutants),
        killed=sum(mutant.killed for mutant in report.mutants),
        ratios={claim.id: claim.ratio for claim in report.claims if claim.ratio is not None},
        slopes={claim.id: slope for claim in report.claims if (slope := claim_slope(claim)) is not None},
    )


def _finding_changes(report: Report, previous: Report) -> list[FindingChange]:
    before, now = _symptoms(previous), _symptoms(report)
    showed: dict[tuple[str, str, str], set[tuple[str, str]]] = {key: set() for key in before}
    for run in previous.runs:
        for finding in run.findings:
            showed[run.language, family_label(run), finding.id].add((run.language, run.label))
    finished = {
        (run.language, run.label)
        for run in report.runs
        if not report.partial and not run.problems and (run.compared or run.replayed)
    }

    def state(key: tuple[str, str, str]) -> Literal["new", "fixed", "unchanged", "unchecked"]:
        if key in now:
            return "unchanged" if key in before else "new"
        return "fixed" if showed[key] <= finished else "unchecked"

    return [
        FindingChange(language=key[0], engine=key[1], id=key[2], state=state(key), symptom=symptom)
        for key, symptom in (before | now).items()
    ]


def _symptoms(report: Report) -> dict[tuple[str, str, str], str]:
    return {
        (run.language, family_label(run), finding.id): finding.title
        for run in report.runs
        for finding in run.findings
    }


def _claim_changes(report: Report, previous: Report) -> list[ClaimChange]:
    return [
        ClaimChange(id=claim.id, before=_described(old), after=_described(claim))
        for claim in report.claims
        if (old := _earlier(claim, previous)) is not None and _moved(old, claim)
    ]


def _earlier(claim: ClaimResult, previous: Report) -> ClaimResult | None:
    """The same claim on the same engine. What it is compared against changes with each commit."""

    def subject(each: ClaimResult) -> tuple[str, str]:
        return each.id, each.engine.partition(" against ")[0]

    return min(
        (old for old in previous.claims if subject(old) == subject(claim)),
        key=lambda old: (old.engine != claim.engine, is_comparison(old) != is_comparison(claim)),
        default=None,
    )


def _moved(old: ClaimResult, new: ClaimResult) -> bool:
    if claim_passed(old) != claim_passed(new):
        return True
    if is_comparison(old) != is_comparison(new):
        return False  # They ask different questions, at different sizes.
    if (old.verdict, bool(old.problems), is_exponential(old)) != (
        new.verdict,
        bool(new.problems),
        is_exponential(new),
    ):
        return True
    if old.ratio is not None and new.ratio is not None:
        return max(old.ratio, new.ratio) > RATIO_MOVE * min(old.ratio, new.ratio)
    before, after = claim_slope(old), claim_slope(new)
    return before is not None and after is not None and abs(after - before) > SLOPE_MOVE


def _described(claim: ClaimResult) -> str:
    if claim.problems:
        return f"failed, {claim_problems(claim)[0]}"
    return ", ".join(filter(None, [claim.verdict, claim_figure(claim)]))
