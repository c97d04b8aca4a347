"""`summary.md`, for GitHub. Untrusted text appears only as code, which mentions and links nothing."""

from collections.abc import Iterable, Iterator, Sequence

from twinrun.reports.claims import claim_figure, claim_problems
from twinrun.reports.difference import difference, unified
from twinrun.reports.engines import EngineRuns, totals
from twinrun.reports.model import Changes, ClaimResult, Finding, Report, Run
from twinrun.reports.overview import (
    Standing,
    changes_line,
    claim_standing,
    file_verdicts,
    headline,
    ranked_findings,
    reasons_line,
    report_standing,
    run_standing,
)
from twinrun.reports.status import claim_passed, run_passed
from twinrun.reports.text import fenced, inline_code, plural

# In bytes. With nine lists at their limit, the whole still fits a pull-request comment (65,536 characters).
_LIST_BUDGET = 3_500
_FINDINGS_BUDGET = 30_000


def render_summary(report: Report) -> str:
    sections = [
        f"## twinrun: {_shown(report_standing(report))}",
        headline(report),
        _runs(report),
        _problems(report),
        _changes(report.changes) if report.changes else "",
        _findings(report),
        _files(report),
        _incomparable(report),
        _notes(report),
        _claims(report),
        _survivors(report),
        _commands(report),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _runs(report: Report) -> str:
    rows = [
        f"| {inline_code(run.language)} | {inline_code(f'{run.label} {run.engine_version}')} "
        f"| {_shown(run_standing(run, report.partial))} "
        f"| {run.cases:,} | {run.agreed:,} | {run.disagreed:,} | {run.incomparable:,} |"
        for run in sorted(totals(report.runs), key=run_passed)
    ]
    header = "| Language | Engine | Result | Cases | Agreed | Disagreed | Incomparable |"
    return _listed(f"{header}\n|---|---|---|--:|--:|--:|--:|", rows)


def _problems(report: Report) -> str:
    rows = [
        f"- {_engine(run)}: {inline_code(problem)}" for run in totals(report.runs) for problem in run.problems
    ]
    rows += [
        f"- {inline_code(claim.id)}: {inline_code(problem)}"
        for claim in report.claims
        for problem in claim_problems(claim)
    ]
    return _listed("### Problems\n", rows)


def _files(report: Report) -> str:
    rows = [
        f"| {inline_code(file.name)} | {inline_code(engine)} | {file.verdict} | {inline_code(file.detail)} |"
        for engine, file in file_verdicts(report.runs)
    ]
    return _listed("### Files\n\n| File | Engine | Verdict | Why |\n|---|---|---|---|", rows)


def _incomparable(report: Report) -> str:
    rows = [
        f"- {_engine(run)}: {inline_code(reasons_line(run))}" for run in totals(report.runs) if run.reasons
    ]
    return _listed("### Why cases were incomparable\n", rows)


def _notes(report: Report) -> str:
    rows = [
        f"- {_engine(run)}: {inline_code(note)}"
        for run in totals(report.runs)
        for note in [*run.notes, *(f"the known finding {name} no longer fails" for name in run.stale)]
    ]
    return _listed("### Notes\n", rows)


def _changes(changes: Changes) -> str:
    rows = [
        f"- moved: {inline_code(each.id)}, {inline_code(each.before)} → {inline_code(each.after)}"
        for each in changes.claims
    ]
    rows += [
        f"- {state}: {inline_code(change.id)} in {inline_code(change.engine)}, {inline_code(change.symptom)}"
        for state in ("new", "fixed")
        for change in changes.findings
        if change.state == state
    ]
    title = f"### Since the previous report\n\n{changes_line(changes)}"
    return _listed(f"{title}\n", rows) or title


def _findings(report: Report) -> str:
    ranked = ranked_findings(report)
    blocks = (_finding(engine, finding) for engine, finding in ranked)
    return "\n".join(["### Findings", *_within(_FINDINGS_BUDGET, blocks, len(ranked))]) if ranked else ""


def _finding(engine: EngineRuns, finding: Finding) -> str:
    facts = [_engine(engine.total), inline_code(finding.id)]
    if tiers := engine.showing(finding):
        facts.append(f"in {inline_code(', '.join(tiers))}")
    if finding.against:
        facts.append(f"the reference {inline_code(finding.against)} crashed")
    if finding.culprit:
        facts.append(f"culprit {inline_code(', '.join(finding.culprit))}")
    if finding.known:
        facts.append(f"known: {inline_code(finding.reason)}" if finding.reason else "known")
    changed = unified(difference(finding.expected, finding.actual))
    paragraphs = [
        f"\n#### {inline_code(finding.title)}",
        " · ".join(facts),
        fenced(finding.source, "text"),
        inline_code(finding.detail),
        inline_code(finding.message) if finding.message not in finding.detail else "",
        fenced(f"--- expected\n+++ actual\n{changed}", "diff") if changed else "",
        fenced(finding.replay, "sh"),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _claims(report: Report) -> str:
    rows = [
        f"| {inline_code(claim.id)} | {_result(claim)} |" for claim in sorted(report.claims, key=claim_passed)
    ]
    return _listed("### Claims\n\n| Claim | Verdict | Measured |\n|---|---|---|", rows)


def _result(claim: ClaimResult) -> str:
    """Two cells. A problem stands in place of the figure, which may be of a cost that did not change."""
    standing = claim_standing(claim)
    if claim.problems:
        return f"{standing.sign} failed | {inline_code(standing.words)}"
    return f"{_shown(standing)} | {inline_code(claim_figure(claim))}"


def _survivors(report: Report) -> str:
    rows = [
        f"- {inline_code(mutant.language)} / {inline_code(mutant.id)}: "
        f"not caught in {plural(mutant.cases, 'case')}"
        for mutant in report.mutants
        if not mutant.killed
    ]
    return _listed("### Missed planted bugs\n", rows)


def _commands(report: Report) -> str:
    rows = [
        f"- {inline_code(each.command)}"
        + ("" if each.seed is None else f", seed {each.seed}")
        + (f", commit {inline_code(each.commit[:12])}" if each.commit else "")
        for each in report.invocations
    ]
    return _listed("### To repeat\n", rows)


def _listed(header: str, rows: Sequence[str]) -> str:
    return "\n".join([header, *_within(_LIST_BUDGET, rows, len(rows))]) if rows else ""


def _within(budget: int, items: Iterable[str], total: int) -> Iterator[str]:
    """As many whole items as fit in so many bytes, and then how many did not."""
    for shown, item in enumerate(items):
        budget -= len(item.encode()) + 1
        if budget < 0:
            yield f"\n… and {total - shown:,} more in `index.html`."
            return
        yield item


def _engine(run: Run) -> str:
    return f"{inline_code(run.language)} / {inline_code(run.label)}"


def _shown(standing: Standing) -> str:
    return f"{standing.sign} {standing.words}"
