"""`twinrun report`."""

from pathlib import Path
from typing import Any

import click

from twinrun.cli.options import PATH, setting_options, settings_from
from twinrun.model.errors import UsageError
from twinrun.reports.changes import compared_with
from twinrun.reports.folder import PAGE_FILE, write_folder
from twinrun.reports.merge import merge
from twinrun.reports.overview import changes_line, headline, report_standing
from twinrun.reports.status import passed
from twinrun.reports.storage import ReportError, load_report
from twinrun.runner.output import claimed


@click.command("report")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=PATH)
@click.option("--previous", type=PATH, metavar="FILE", help="Show what changed since, and keep its history.")
@setting_options("out")
def command(files: tuple[Path, ...], previous: Path | None, **given: Any) -> int:
    """Merge saved results and render them. Each FILE is a report.json, or the folder of one.

    The exit status is that of the merged results: 0 if they passed, and 1 if not.
    """
    out = settings_from(given).out
    try:
        report = merge([load_report(file) for file in files])
        if previous is not None:
            report = compared_with(report, load_report(previous))
        with claimed(out):
            write_folder(report, out)
    except ReportError as error:
        raise UsageError(str(error)) from None
    click.echo(headline(report))
    if report.changes:
        click.echo(f"Since the previous report: {changes_line(report.changes)}")
    click.echo(f"\n{report_standing(report).words.lower()}; report in {out / PAGE_FILE}")
    return 0 if passed(report) else 1
