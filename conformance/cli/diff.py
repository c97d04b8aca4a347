"""`twinrun diff`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from twinrun.cli.finish import finish, prepare
from twinrun.cli.options import (
    COMPARING,
    PATH,
    accept_option,
    command_line,
    input_options,
    inputs_from,
    setting_options,
    settings_from,
    tiers_option,
)
from twinrun.cli.progress import progress
from twinrun.engines.registry import find_language, resolve_names
from twinrun.languages.source import Inputs
from twinrun.runner.diff import gather, run_diff
from twinrun.runner.invocation import Recorder
from twinrun.runner.targets import targets_of


@click.command("diff")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH)
@setting_options(*COMPARING, "extension")
@click.option("--grammar", type=PATH, metavar="FILE", help="Reduce text along this Lark grammar.")
@click.option("--seed", type=int, hidden=True)  # Shared by every comparing command; nothing here is random.
@input_options
@accept_option
@tiers_option
def command(paths: tuple[Path, ...], accept: str | None, tiers: bool, **given: Any) -> int:
    """Compare engines on programs, saved findings or a public suite, and reduce what differs."""
    settings = replace(settings_from(given), seed=None, corpus=())
    language = given["language"] and resolve_names([given["language"]], settings.languages)[0]
    files = gather(paths, language, settings, Inputs(encoding=given["encoding"]))
    inputs = inputs_from(given, [find_language(spec) for spec in files])
    targets = targets_of(
        list(files), settings.engine, settings.reference, settings, accept=bool(accept), generates=False
    )
    output = prepare(settings, accept)
    recorder = Recorder(command_line(), settings)
    with progress(
        targets, lambda schedule: schedule.progress.batches / len(files[str(schedule.target.language)])
    ) as observe:
        conclusion = run_diff(targets, files, inputs, given["fuel"], recorder, output, observe)
    return finish(conclusion, output, settings, accept, tiers)
