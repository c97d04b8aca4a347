"""`twinrun bench`."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import click

from twinrun.claims import plans
from twinrun.claims.catalogue import aimed, chosen_claims
from twinrun.claims.counts import COUNTS_FILE, counts_of, load_counts, save_counts
from twinrun.claims.measuring import fail_if_inconclusive
from twinrun.claims.ticker import Ticker
from twinrun.claims.wording import describe, tally
from twinrun.cli.finish import finish, prepare
from twinrun.cli.options import chosen_languages, command_line, setting_options, settings_from
from twinrun.model.claim import Claim
from twinrun.model.errors import EngineStartError, TwinrunError, UsageError
from twinrun.model.settings import Settings
from twinrun.processes import watchdog
from twinrun.processes.pool import perform_all
from twinrun.reports.model import FORMAT, ClaimResult, Report
from twinrun.runner.invocation import Recorder
from twinrun.runner.scheduler import Conclusion


@click.command("bench")
@click.argument("names", metavar="[LANGUAGE]...", nargs=-1)
@click.option("--claim", "ids", metavar="ID", multiple=True, help="Measure just this claim. Repeatable.")
@click.option(
    "--claims",
    metavar="py:FILE:NAME",
    multiple=True,
    help="Your own claims, in place of the built-in ones. Repeatable.",
)
@click.option(
    "--quick", is_flag=True, help="Time nothing: judge the engine's counts of operations, at small sizes."
)
@click.option(
    "--record", is_flag=True, help=f"With --quick, save the counts in {COUNTS_FILE} for later runs."
)
@click.option(
    "--against", "baseline", metavar="GIT_REF|SPEC", help="Fail if slower than this revision or engine."
)
@click.option("--build", metavar="COMMAND", help="With --against, build each side's copy with this.")
@click.option("--strict", is_flag=True, help="Fail too if the measurements are inconclusive.")
@setting_options("engine", "reference", "without", "jobs", "timeout", "memory", "out")
def command(
    names: tuple[str, ...],
    ids: tuple[str, ...],
    quick: bool,
    record: bool,
    baseline: str | None,
    build: str | None,
    strict: bool,
    **given: Any,
) -> int:
    """Catch a slowdown, or check claims about speed, such as "this takes linear time".

    With --against, it runs the claims' programs on your work tree and on a baseline, and fails if yours is
    slower. Without, it fails if a claim proves false. `twinrun list` shows the claims.
    """
    settings = replace(settings_from(given), seed=None)
    if quick and baseline is not None:
        raise UsageError("--quick compares with recorded counts, and cannot go with --against")
    if record and not quick:
        raise UsageError("--record goes with --quick")
    if build is not None and baseline is None:
        raise UsageError("--build goes with --against")
    if not settings.claims and not ids:
        chosen_languages(names, settings)  # Refuses a foreign engine whose language is not named.
    claims = list(aimed(chosen_claims(names, ids, settings), settings, alone=baseline is not None))
    claims = [claim for claim in claims if "work" in claim.metrics or not quick]
    if not claims:
        raise UsageError(f"no claim {'on counts of work ' * quick}applies to these languages and engines")
    output = prepare(settings)
    recorder = Recorder(command_line(), settings)
    recorded = load_counts(COUNTS_FILE) if quick else {}
    with Ticker() as ticker:
        run = partial(_run, claims=claims, settings=settings, recorder=recorder, ticker=ticker, strict=strict)
        if baseline is not None:
            ticker.announce(f"{'building' if build else 'preparing'} both sides, to compare with {baseline}")
            with plans.against(baseline, build, claims, settings) as measure:
                conclusion = run(measure)
        elif quick:
            conclusion = run(plans.quickly(settings, {} if record else recorded))
        else:
            conclusion = run(plans.in_full(settings))
    if record and not conclusion.exit_status:
        save_counts(COUNTS_FILE, recorded | {each.id: counts_of(each) for each in conclusion.report.claims})
        click.echo(f"recorded in {COUNTS_FILE}")
    return finish(conclusion, output, settings)


def _run(
    measure: plans.Measure,
    claims: Sequence[Claim],
    settings: Settings,
    recorder: Recorder,
    ticker: Ticker,
    strict: bool,
) -> Conclusion:
    done: dict[int, ClaimResult | TwinrunError] = {}
    report = Report(format=FORMAT)
    shown, measured = 0, False

    def show(result: ClaimResult | TwinrunError) -> None:
        if isinstance(result, ClaimResult):
            with ticker.paused():
                click.echo(describe(result, coloured=not os.environ.get("NO_COLOR")))

    def status() -> str:
        return f"measuring {claims[shown].id} ({len(done)} of {len(claims)} done)"

    def watched(claim: Claim) -> ClaimResult:
        watchdog.start(stuck_after=60 * settings.patience)
        return measure(claim)

    ticker.announce(status())
    try:
        with closing(perform_all(watched, claims, settings.workers)) as performed:
            for index, result in performed:
                if isinstance(result, ClaimResult):
                    measured |= bool(result.series or result.problems)
                    if strict:
                        fail_if_inconclusive(result)
                else:
                    result = type(result)(f"{claims[index].id}: {result}")
                done[index] = result
                # In the order of the claims, whichever worker ends first.
                while shown in done:
                    shown += 1
                    show(done[shown - 1])
                if shown < len(claims):
                    ticker.update(status())
    except KeyboardInterrupt:
        report.partial = True
    ticker.update("")
    for index in sorted(done)[shown:]:
        show(done[index])
    ordered = [done[index] for index in sorted(done)]
    errors = [each for each in ordered if isinstance(each, TwinrunError)]
    report.claims = [each for each in ordered if isinstance(each, ClaimResult)]
    report.invocations = [recorder.invocation()]
    if report.claims:
        click.echo(f"\n{tally(report.claims)}")
        if not measured:
            errors.append(EngineStartError("nothing could be measured"))
    return Conclusion(report, errors)
