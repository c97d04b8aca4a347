"""Results as plain text, for a terminal, a CI log or a failed test."""

import textwrap
from collections.abc import Iterator

from twinrun.reports.engines import EngineRuns, by_engine
from twinrun.reports.model import FileResult, Finding, Report, Run
from twinrun.reports.overview import file_verdicts, reasons_line
from twinrun.reports.status import run_passed
from twinrun.reports.text import one_line, percent, plural, visible

_LONGEST_PROGRAM = 40
_STDERR_LINES = 8
_SHORT_REASONS = 40
_INDENT = " " * 7
_COLOURS = {"FAIL": "\x1b[1;31m", "ok": "\x1b[32m"}


def summarize(report: Report, *, tiers: bool = False, coloured: bool = False) -> str:
    """The new findings, and then a line for each engine, or with `tiers` for each of its tiers."""
    engines = by_engine(report.runs)
    blocks = [
        _marked("FAIL", _described(engine, finding), coloured)
        for engine in engines
        for finding in engine.total.findings
        if not finding.known
    ]
    if files := file_verdicts(report.runs):
        several = len({engine for engine, _ in files}) > 1
        lines = [_file_line(file, f" on {engine}" * several) for engine, file in files]
        blocks.append(visible("\n".join(lines)))
    rows = [row for engine in engines for row in _rows(engine, tiers)]
    width = max((len(_title(run)) for run, _ in rows), default=0)
    lines = [
        _marked("ok" if run_passed(run) else "FAIL", f"{_title(run):<{width}}  {text}", coloured)
        for run, text in rows
    ]
    return "\n\n".join([*blocks, "\n".join(lines)])


def _marked(mark: str, text: str, coloured: bool) -> str:
    shown = f"{_COLOURS[mark]}{mark}\x1b[0m" if coloured else mark
    return shown + " " * (5 - len(mark)) + visible(text)


def _file_line(file: FileResult, engine: str) -> str:
    return f"{file.verdict:<12} {file.name}{engine}  {one_line(file.detail, 160)}".rstrip()


def _title(run: Run) -> str:
    return f"{run.language} / {run.engine}"


def _described(engine: EngineRuns, finding: Finding) -> str:
    run = engine.total
    heading = [
        f"{run.language} / {finding.against} (the reference)" if finding.against else _title(run),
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
        "message": "" if finding.message in finding.detail + finding.stderr else one_line(finding.message),
        "stderr": "\n".join(finding.stderr.rstrip().split("\n")[-_STDERR_LINES:]),
        "culprit": culprit
        and f"{culprit}: it vanishes with {'this' if len(finding.culprit) == 1 else 'these'} off",
        "tiers": ", ".join(engine.showing(finding)),
        "seen": f"{plural(finding.occurrences, 'time')}, first in {finding.origin}"
        + f"; the report has {plural(len(finding.variants), 'more program')}" * bool(finding.variants),
        "replay": finding.replay,
    }
    lines = [
        f"  {name:<8} {textwrap.indent(text, ' ' * 11).lstrip()}" for name, text in facts.items() if text
    ]
    return "\n".join(["   ".join(heading), "", *(f"    {line[:400]}" for line in program), "", *lines])


def _rows(engine: EngineRuns, every_tier: bool) -> Iterator[tuple[Run, str]]:
    """Each line's run, and what follows its title. A tier that failed always has a line."""
    total, (first, *others) = engine.total, engine.tiers
    if every_tier or first.engine != total.engine:
        for run in engine.tiers:
            answers = f", {percent(run.nontrivial, run.cases)} with a non-trivial answer" * bool(run.cases)
            yield run, _line(run, run, answers)
        return
    cases, agreed = total.cases - first.cases, total.agreed - first.agreed
    share = f"{agreed:,}" if agreed == cases else f"{agreed:,} of {cases:,}"
    yield total, _line(first, total, f"; {share} agreed in {plural(len(others), 'more tier')}" * bool(others))
    for run in others:
        if not run_passed(run):
            yield run, "\n".join([_counts(run, run), *_problems(run)])


def _line(own: Run, total: Run, more: str) -> str:
    """The counts are those of `own`, the first of the tiers that `total` adds up."""
    reasons = reasons_line(own)
    is_short = len(reasons) <= _SHORT_REASONS and "(" not in reasons
    counts = _counts(own, total, f" ({reasons})" if reasons and is_short else "")
    remarks = [*([] if is_short else [f"incomparable: {reasons}"]), *_remarks(total)]
    return "\n".join(
        [f"{counts}{more}  ({total.seconds:.1f} s)", *_problems(own), *(_INDENT + each for each in remarks)]
    )


def _counts(own: Run, total: Run, reasons: str = "") -> str:
    known = sum(finding.known for finding in total.findings)
    counts = [plural(own.cases, "case"), f"{own.agreed:,} agreed"]
    counts += [f"{own.incomparable:,} incomparable{reasons}"] if own.incomparable else []
    counts += [plural(len(total.findings) - known, "finding")] if len(total.findings) > known else []
    counts += [plural(known, "known finding")] if known else []
    return ", ".join(counts)


def _problems(run: Run) -> list[str]:
    return [_INDENT + problem.partition("\n")[0] for problem in run.problems]


def _remarks(run: Run) -> Iterator[str]:
    known = sorted((each for each in run.findings if each.known), key=lambda each: -each.occurrences)
    for finding in known:
        if finding.occurrences:
            cases = plural(finding.occurrences, "case")
            yield f"known: {finding.id} absorbed {cases}; {one_line(finding.reason, 70)}"
    if idle := [finding.id for finding in known if not finding.occurrences]:
        yield f"known: {', '.join(idle)} absorbed 0 cases"
    yield from run.notes
    for stale in run.stale:
        yield f"stale: the known finding {stale} no longer fails as recorded; remove its entry"
