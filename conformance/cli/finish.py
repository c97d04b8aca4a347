"""How a comparing command ends: it prints, writes its report, and gives its exit status."""

import click

from twinrun.errors import UsageError
from twinrun.findings.known import append_known
from twinrun.reports.model import Report
from twinrun.reports.text import visible
from twinrun.runs.session import Conclusion, publish, reserve
from twinrun.settings import DEFAULT_KNOWN, Settings
from twinrun.summary import summarize


def prepare(settings: Settings, accept: str | None) -> None:
    if accept is not None and not accept.strip():
        raise UsageError("--accept needs a reason")
    reserve(settings.out)


def finish(conclusion: Conclusion, settings: Settings, accept: str | None = None) -> int:
    report = conclusion.report
    if report.runs:
        click.echo(summarize(report))
    if accept:
        _accept(report, settings, accept)
    publish(report, settings.out)
    for error in conclusion.errors:
        click.echo(visible(f"error: {error}"), err=True)
    status = conclusion.exit_status
    word = "interrupted" if report.partial else "failed" if status else "passed"
    seed = report.invocations[0].seed
    click.echo(f"\n{word}; {'' if seed is None else f'seed {seed}; '}report in {settings.out / 'index.html'}")
    return status


def _accept(report: Report, settings: Settings, reason: str) -> None:
    new = [(run.language, run.engine, f) for run in report.runs for f in run.findings if not f.known]
    if new:
        path = settings.known or DEFAULT_KNOWN
        append_known(path, new, reason)
        for _, _, finding in new:
            finding.known, finding.reason = True, reason
        click.echo(f"\nadded to {path}: {', '.join(finding.id for _, _, finding in new)}")
