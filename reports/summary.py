"""`summary.md`, for GitHub. Untrusted text appears only as code, which mentions and links nothing."""

import re
from collections.abc import Iterable, Iterator, Sequence

from twinrun.reports.changes import claim_figure
from twinrun.reports.difference import difference, unified
from twinrun.reports.model import Changes, Finding, Report, Run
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
from twinrun.reports.text import head, one_line, plural, visible

# In bytes. With eight lists at their limit, the whole still fits a pull-request comment (65,536 characters).
_LIST_BUDGET = 4_000
_FINDINGS_BUDGET = 30_000
_MAX_BLOCK = 1_500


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
        _claims(report),
        _survivors(report),
        _commands(report),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def _runs(report: Report) -> str:
    rows = [
        f"| {_code(run.language)} | {_code(run.label)} | {_shown(run_standing(run, report.partial))} "
        f"| {run.cases:,} | {run.agreed:,} | {run.disagreed:,} | {run.incomparable:,} |"
        for run in sorted(report.runs, key=run_passed)
    ]
    header = "| Language | Engine | Result | Cases | Agreed | Disagreed | Incomparable |"
    return _listed(f"{header}\n|---|---|---|--:|--:|--:|--:|", rows)


def _problems(report: Report) -> str:
    rows = [f"- {_engine(run)}: {_code(problem)}" for run in report.runs for problem in run.problems]
    rows += [
        f"- {_code(claim.id)}: {_code(problem)}" for claim in report.claims for problem in claim.problems
    ]
    return _listed("### Problems\n", rows)


def _files(report: Report) -> str:
    rows = [
        f"| {_code(file.name)} | {_code(engine)} | {file.verdict} | {_code(file.detail)} |"
        for engine, file in file_verdicts(report.runs)
    ]
    return _listed("### Files\n\n| File | Engine | Verdict | Why |\n|---|---|---|---|", rows)


def _incomparable(report: Report) -> str:
    rows = [f"- {_engine(run)}: {_code(reasons_line(run))}" for run in report.runs if run.reasons]
    return _listed("### Why cases were incomparable\n", rows)


def _changes(changes: Changes) -> str:
    rows = [
        f"- moved: {_code(each.id)}, {_code(each.before)} → {_code(each.after)}" for each in changes.claims
    ]
    rows += [
        f"- {state}: {_code(change.id)} in {_code(change.engine)}, {_code(change.symptom)}"
        for state in ("new", "fixed")
        for change in changes.findings
        if change.state == state
    ]
    title = f"### Since the previous report\n\n{changes_line(changes)}"
    return _listed(f"{title}\n", rows) or title


def _findings(report: Report) -> str:
    ranked = ranked_findings(report)
    blocks = (_finding(run, finding) for run, finding in ranked)
    return "\n".join(["### Findings", *_within(_FINDINGS_BUDGET, blocks, len(ranked))]) if ranked else ""


def _finding(run: Run, finding: Finding) -> str:
    facts = [_engine(run), _code(finding.id)]
    if finding.culprit:
        facts.append(f"culprit {_code(', '.join(finding.culprit))}")
    if finding.known:
        facts.append(f"known: {_code(finding.reason)}" if finding.reason else "known")
    changed = unified(difference(finding.expected, finding.actual))
    paragraphs = [
        f"\n#### {_code(finding.title)}",
        " · ".join(facts),
        _block(finding.source, "text"),
        _code(finding.detail),
        _block(f"--- expected\n+++ actual\n{changed}", "diff") if changed else "",
        _block(finding.replay, "sh"),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _claims(report: Report) -> str:
    rows = [
        f"| {_code(claim.id)} | {_shown(claim_standing(claim))} | {claim_figure(claim)} |"
        for claim in sorted(report.claims, key=claim_passed)
    ]
    return _listed("### Claims\n\n| Claim | Verdict | Measured |\n|---|---|---|", rows)


def _survivors(report: Report) -> str:
    rows = [
        f"- {_code(mutant.language)} / {_code(mutant.id)}: not caught in {plural(mutant.cases, 'case')}"
        for mutant in report.mutants
        if not mutant.killed
    ]
    return _listed("### Missed planted bugs\n", rows)


def _commands(report: Report) -> str:
    rows = [
        f"- {_code(each.command)}"
        + ("" if each.seed is None else f", seed {each.seed}")
        + (f", commit {_code(each.commit[:12])}" if each.commit else "")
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
    return f"{_code(run.language)} / {_code(run.label)}"


def _shown(standing: Standing) -> str:
    return f"{standing.sign} {standing.words}"


def _code(text: str) -> str:
    """The first line of the text, as inline code that is safe in a table too."""
    text = one_line(text.strip().partition("\n")[0])
    if not re.search(r"[`|<]", text):
        return f"`{text}`" if text else ""
    entities = re.sub(r"[!-/:-@\[-`{-~]", lambda found: f"&#{ord(found[0])};", text)
    return f"<code>{entities}</code>"


def _block(text: str, syntax: str) -> str:
    text = visible(head(text.rstrip("\n"), _MAX_BLOCK))
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}{syntax}\n{text}\n{fence}"
