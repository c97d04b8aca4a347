"""Results as plain text, for a terminal, a CI log or a failed test."""

import textwrap
from collections.abc import Iterable, Iterator

from twinrun.reports.model import FileResult, Finding, Report, Run
from twinrun.reports.overview import file_verdicts, reasons_line
from twinrun.reports.status import run_passed
from twinrun.reports.text import one_line, percent, plural, visible

_LONGEST_PROGRAM = 40
_STDERR_LINES = 8


def summarize(report: Report) -> str:
    blocks = list(_finding_blocks(report.runs))
    if files := file_verdicts(report.runs):
        several = len({engine for engine, _ in files}) > 1
        blocks.append("\n".join(_file_line(file, f" on {engine}" * several) for engine, file in files))
    width = max((len(_title(run)) for run in report.runs), default=0)
    blocks.append("\n".join(line for run in report.runs for line in _run_lines(run, width)))
    return visible("\n\n".join(blocks))


def _file_line(file: FileResult, engine: str) -> str:
    return f"{file.verdict:<12} {file.name}{engine}  {one_line(file.detail, 160)}".rstrip()


def _title(run: Run) -> str:
    return f"{run.language} / {run.engine}"


def _finding_blocks(runs: Iterable[Run]) -> Iterator[str]:
    """A finding that several tiers share is shown once."""
    shown = set()
    for run in runs:
        for finding in run.findings:
            key = (run.family, finding.id)
            if not finding.known and key not in shown:
                shown.add(key)
                title = (
                    f"{run.language} / {finding.against} (the reference)" if finding.against else _title(run)
                )
                yield _described(title, finding)


def _described(title: str, finding: Finding) -> str:
    heading = [
        f"FAIL {title}",
        f"broke the law {finding.law}" if finding.law else finding.kind.replace("-", " "),
    ]
    if finding.flaky:
        heading.append("flaky: it did not always repeat")
    if finding.size < finding.original_size:
        heading.append(f"reduced from {finding.original_size} nodes to {finding.size}")
    program = finding.source.strip("\n").split("\n")
    if len(program) > _LONGEST_PROGRAM:
        program[_LONGEST_PROGRAM:] = [f"... and {len(program) - _LONGEST_PROGRAM} more lines"]
    culprit = ", ".join(finding.culprit)
    facts = {
        "symptom": "" if finding.law else finding.symptom,
        "detail": finding.detail,
        "stderr": "\n".join(finding.stderr.rstrip().split("\n")[-_STDERR_LINES:]),
        "culprit": culprit
        and f"{culprit}: it vanishes with {'this' if len(finding.culprit) == 1 else 'these'} off",
        "seen": f"{plural(finding.occurrences, 'time')}, first in {finding.origin}",
        "replay": finding.replay,
    }
    lines = [
        f"  {name:<8} {textwrap.indent(text, ' ' * 11).lstrip()}" for name, text in facts.items() if text
    ]
    return "\n".join(["   ".join(heading), "", *(f"    {line[:400]}" for line in program), "", *lines])


def _run_lines(run: Run, width: int) -> Iterator[str]:
    known = sum(finding.known for finding in run.findings)
    counts = [plural(run.cases, "case"), f"{run.agreed:,} agreed"]
    counts += [f"{run.incomparable:,} incomparable"] if run.incomparable else []
    counts += [f"{percent(run.nontrivial, run.cases)} non-trivial"] if run.cases else []
    counts += [plural(len(run.findings) - known, "finding")] if len(run.findings) > known else []
    counts += [f"{known} known"] if known else []
    mark = "ok  " if run_passed(run) else "FAIL"
    yield f"{mark} {_title(run):<{width}}  {', '.join(counts)}  ({run.seconds:.1f} s)"
    for problem in run.problems:
        yield f"       {problem.splitlines()[0]}"
    if run.incomparable:
        yield f"       incomparable: {reasons_line(run)}"
    for finding in run.findings:
        if finding.known:
            cases = plural(finding.occurrences, "case")
            yield f"       known: {finding.id} absorbed {cases}; {one_line(finding.reason)}"
    for note in run.notes:
        yield f"       {note}"
    for stale in run.stale:
        yield f"       stale: the known finding {stale} no longer fails as recorded; remove its entry"
