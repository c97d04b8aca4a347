"""How a comparing command ends: it prints, writes its report, and gives its exit status."""

import os

import click

from twinrun.findings.known import append_known
from twinrun.model.errors import UsageError
from twinrun.model.settings import DEFAULT_KNOWN, Settings
from twinrun.reports.model import Finding, Report
from twinrun.reports.terminal import summarize
from twinrun.reports.text import visible
from twinrun.runner.output import Output, output_to
from twinrun.runner.scheduler import Conclusion


def prepare(settings: Settings, accept: str | None = None) -> Output:
    """The output folder, which is ours until the command ends."""
    if accept is not None and not accept.strip():
        raise UsageError("--accept needs a reason")
    return click.get_current_context().with_resource(output_to(settings.out))


def finish(
    conclusion: Conclusion, output: Output, settings: Settings, accept: str | None = None, tiers: bool = False
) -> int:
    report = conclusion.report
    coloured = not os.environ.get("NO_COLOR")  # Click takes the colours out of what is not a terminal.
    summary = [summarize(report, tiers=tiers, coloured=coloured)] if report.runs else []
    try:
        summary += _accept(report, settings, accept) if accept else ()
        output.publish(report)
    finally:  # After the report, since the terminal may be gone; without one, so that nothing is lost.
        for text in summary:
            click.echo(text)
        for error in conclusion.errors:
            click.echo(visible(f"error: {error}"), err=True)
    status = conclusion.exit_status
    word = "interrupted" if report.partial else "failed" if status else "passed"
    seed = report.invocations[0].seed
    click.echo(f"\n{word}; {'' if seed is None else f'seed {seed}; '}report in {settings.out / 'index.html'}")
    return status


def _accept(report: Report, settings: Settings, reason: str) -> list[str]:
    new: dict[tuple[str, str], tuple[str, str, Finding]] = {}
    for run in report.runs:
        for finding in run.findings:
            if not finding.known:
                new.setdefault((run.family, finding.id), (run.language, run.engine, finding))
    if not new:
        return []
    path = settings.known or DEFAULT_KNOWN
    append_known(path, new.values(), reason)
    for finding in (finding for run in report.runs for finding in run.findings if not finding.known):
        finding.known, finding.reason = True, reason
    return [f"\nadded to {path}: {', '.join(name for _, name in new)}"] + [
        f"{finding.id} is flaky, so its entry covers only that program; --skip can avoid the others"
        for _, _, finding in new.values()
        if finding.flaky
    ]
