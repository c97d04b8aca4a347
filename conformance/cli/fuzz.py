"""`twinrun fuzz`."""

import re
import time
from dataclasses import replace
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
from twinrun.model.errors import UsageError
from twinrun.model.settings import Settings
from twinrun.runner.fuzz import open_campaign, run_fuzz
from twinrun.runner.invocation import Recorder
from twinrun.runner.schedule import Schedule
from twinrun.runner.targets import targets_of


@click.command("fuzz")
@click.argument("names", metavar="[LANGUAGE]...", nargs=-1)
@click.option("--time", type=float, metavar="SECONDS", help=f"How long. [default: {Settings.time:g}]")
@click.option(
    "--examples", type=int, metavar="N", help="Run this many cases of each language, however long it takes."
)
@click.option(
    "--shard", metavar="I/N", default="1/1", help="Run only the Ith of N shares of the cases, as in 1/4."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--resume", is_flag=True, help="Go on with the campaign in the output folder, even a finished one."
)
@setting_options("seed", *COMPARING)
@corpus_options
@accept_option
@tiers_option
def command(
    names: tuple[str, ...],
    shard: str,
    scheduler: str | None,
    resume: bool,
    accept: str | None,
    tiers: bool,
    **given: Any,
) -> int:
    """Compare an engine with the reference until the time is up, going on past findings.

    Such a run is a campaign. If it is cut short, the same command resumes it.
    """
    settings = settings_from(given)
    examples = given["examples"]
    seconds = float("inf") if examples and given["time"] is None else settings.time
    languages = chosen_languages(names, settings)
    inputs = inputs_from(given, map(find_language, languages))
    targets = targets_of(
        languages, settings.engine, settings.reference, settings, accept=bool(accept), inputs=inputs
    )
    campaign = open_campaign(targets, _shard(shard), resume)
    output = prepare(settings, accept)
    recorder = Recorder(command_line(), replace(settings, seed=campaign.seed))
    started = time.monotonic()

    def share(schedule: Schedule) -> float:
        by_count = schedule.cases * campaign.shard[1] / examples if examples else 0.0
        return max((time.monotonic() - started) / seconds, by_count)

    with progress(targets, share) as observe:
        conclusion = run_fuzz(
            targets,
            campaign,
            recorder,
            output,
            observe,
            lambda line: observe.say(f"{line}\n"),
            seconds=seconds,
            examples=examples,
            scheduler=scheduler,
        )
    return finish(conclusion, output, settings, accept, tiers)


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,6})/([0-9]{1,6})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f"--shard is I/N with I from 1 to N, such as 2/4, not {text}")
    return int(match[1]), int(match[2])
