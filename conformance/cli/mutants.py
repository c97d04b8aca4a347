"""`twinrun mutants`."""

import statistics
from dataclasses import replace
from typing import Any

import click

from twinrun.cli.finish import prepare
from twinrun.cli.options import chosen_languages, command_line, setting_options, settings_from
from twinrun.model.errors import TwinrunError
from twinrun.model.settings import FULL_SIZE, Settings
from twinrun.mutants.catalogue import catalogued, hunt_all
from twinrun.reports.model import FORMAT, MutantResult, Report
from twinrun.reports.text import visible
from twinrun.runner.invocation import Recorder, seeded
from twinrun.runner.scheduler import Conclusion


@click.command("mutants")
@click.argument("names", metavar="[LANGUAGE]...", nargs=-1)
@click.option("--only", metavar="ID", multiple=True, help="Plant just this bug. Repeatable.")
@click.option(
    "--examples",
    type=int,
    default=10 * FULL_SIZE,
    show_default=True,
    metavar="N",
    help="The most cases to try on each bug.",
)
@click.option(
    "--timeout", type=float, default=2.0, show_default=True, metavar="SECONDS", help="For one case."
)
@setting_options("seed", "jobs", "reduce_time", "out")
def command(names: tuple[str, ...], only: tuple[str, ...], **given: Any) -> int:
    """Plant bugs in copies of the built-in engines, one at a time, and see whether `check` catches them."""
    settings = seeded(
        replace(
            settings_from(given),
            engine=Settings.engine,
            reference=Settings.reference,
            without=(),
            corpus=(),
            grammar=None,
        )
    )
    bugs = catalogued(chosen_languages(names, replace(settings, languages=())), only)
    output = prepare(settings)
    recorder = Recorder(command_line(), settings)
    report, errors = Report(format=FORMAT), []
    click.echo(f"twinrun mutants, seed {settings.seed}\n")
    try:
        for _, result in hunt_all(bugs, settings):
            if isinstance(result, TwinrunError):
                errors.append(result)
                click.echo(visible(f"error: {result}"), err=True)
            else:
                report.mutants.append(result)
                click.echo(_line(result))
    except KeyboardInterrupt:
        report.partial = True
    order = [(language, mutant.id) for language, mutant in bugs]
    report.mutants.sort(key=lambda result: order.index((result.language, result.id)))
    report.invocations = [recorder.invocation()]
    output.publish(report)
    click.echo(f"\n{_score(report.mutants, len(bugs))}; report in {settings.out / 'index.html'}")
    return Conclusion(report, errors).exit_status


def _line(result: MutantResult) -> str:
    title = f"{result.language} / {result.id}"
    if not result.killed:
        return f"MISSED {title:<48} {result.cases:>6,} cases  {result.summary}"
    blame = (
        f"{'' if result.blamed_rightly else 'WRONGLY '}blamed on {', '.join(result.culprit) or 'no switch'}"
    )
    effort = f"{result.cases:>6,} cases {result.seconds:>5.1f} s"
    return f"caught {title:<48} {effort} {result.size:>4} nodes  {blame}"


def _score(results: list[MutantResult], planted: int) -> str:
    cases = [result.cases for result in results if result.killed]
    score = f"caught {len(cases)} of {planted}"
    if not cases:
        return score
    within = ", ".join(f"{sum(n <= most for n in cases)} within {most:,}" for most in (100, FULL_SIZE))
    right = sum(result.blamed_rightly for result in results)
    return f"{score}: {within} cases, median {statistics.median(cases):g}; {right} blamed rightly"
