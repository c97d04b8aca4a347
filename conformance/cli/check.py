"""`twinrun check`."""

from typing import Any

import click

from twinrun.cli.finish import finish, prepare
from twinrun.cli.options import (
    COMPARING,
    accept_option,
    chosen_languages,
    command_line,
    corpus_options,
    inputs_from,
    setting_options,
    settings_from,
    tiers_option,
)
from twinrun.cli.progress import progress
from twinrun.engines.registry import find_language
from twinrun.runner.check import run_check
from twinrun.runner.invocation import Recorder, seeded
from twinrun.runner.targets import targets_of


@click.command("check")
@click.argument("names", metavar="[LANGUAGE]...", nargs=-1)
@setting_options("examples", "seed", *COMPARING)
@corpus_options
@accept_option
@tiers_option
@click.option("--fail-fast", is_flag=True, help="Stop each engine at its first new finding.")
def command(names: tuple[str, ...], accept: str | None, fail_fast: bool, tiers: bool, **given: Any) -> int:
    """Compare an engine with the reference on generated programs, and reduce any that goes wrong.

    The programs that earlier runs saved in the output folder run first. With no LANGUAGE, it checks those
    of twinrun.toml, or else all the built-in ones.
    """
    settings = seeded(settings_from(given))
    languages = chosen_languages(names, settings)
    inputs = inputs_from(given, map(find_language, languages))
    targets = targets_of(
        languages,
        settings.engine,
        settings.reference,
        settings,
        accept=bool(accept),
        fail_fast=fail_fast,
        inputs=inputs,
    )
    output = prepare(settings, accept)
    click.echo(f"twinrun check, seed {settings.seed}\n")
    with progress(targets, lambda schedule: schedule.cases / settings.examples) as observe:
        conclusion = run_check(targets, Recorder(command_line(), settings), output, observe)
    return finish(conclusion, output, settings, accept, tiers)
