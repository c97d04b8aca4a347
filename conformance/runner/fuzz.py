"""A campaign: seeded cases for a time budget, saved as it goes."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from twinrun.engines.fingerprint import fingerprint
from twinrun.engines.specs import spec_name
from twinrun.model.digest import digest
from twinrun.model.errors import UsageError
from twinrun.oracle.target import Target
from twinrun.runner.batch import BATCH_SIZE, CaseSource
from twinrun.runner.campaign import Campaign, damaged, read_campaign, write_campaign
from twinrun.runner.check import examples_of
from twinrun.runner.cluster import ClusterPool
from twinrun.runner.invocation import Recorder, seeded
from twinrun.runner.output import Output
from twinrun.runner.schedule import CASES, EXAMPLES, REPLAYS, Plan, Progress, Schedule, listed
from twinrun.runner.scheduler import Conclusion, Observer, run_schedules
from twinrun.runner.sources.seeded import seeded_cases, uncounted_cases

_CHECKPOINT_SECONDS = 1.0


def open_campaign(targets: Sequence[Target], shard: tuple[int, int], resume: bool) -> Campaign:
    """A new campaign, unless the output folder has this one, cut short or asked to `resume`."""
    settings = targets[0].settings
    names = [f"{p.language} {spec_name(p.engine)} {spec_name(p.reference)}" for p in targets]
    subject = digest(
        [
            *names,
            *sorted(settings.without),
            *sorted(settings.skip),
            *sorted(settings.include),
            *map(str, settings.sources),
        ]
    )
    saved = read_campaign(settings.out)
    if saved and (saved.subject, saved.shard) == (subject, shard) and settings.seed in (None, saved.seed):
        if len(saved.tracks) != len(names):
            raise damaged(settings.out, f"it has {len(saved.tracks)} tracks, not {len(names)}")
        if resume or not saved.finished:
            return saved
    elif resume:
        raise UsageError(f"{settings.out} holds no campaign with these languages, engines, shard and seed")
    return Campaign(
        seed=seeded(settings).seed or 0, shard=shard, subject=subject, tracks=[Progress() for _ in names]
    )


def run_fuzz(
    targets: Sequence[Target],
    campaign: Campaign,
    recorder: Recorder,
    output: Output,
    observe: Observer,
    announce: Callable[[str], None],
    *,
    seconds: float,
    examples: int | None,
    scheduler: str | None,
) -> Conclusion:
    """`examples` bounds the indexes of each language's cases, over all shards together."""
    out = targets[0].settings.out
    share, shares = campaign.shard

    def plan(step: int) -> CaseSource | None:
        start = (step * shares + share - 1) * BATCH_SIZE
        count = BATCH_SIZE if examples is None else min(BATCH_SIZE, examples - start)
        return partial(seeded_cases, campaign.seed, start, count) if count > 0 else None

    def resumed(target: Target, done: Progress) -> Schedule:
        """Cases are evidence only for the engine that ran them, and old ones alone are none at all."""
        now = fingerprint(target.language, [target.engine, target.reference], target.settings, target.inputs)
        restart = done.fingerprint not in ("", now) or not done.batches or plan(done.batches) is None
        first: list[CaseSource] = []
        if all(finding.known for run in done.runs.values() for finding in run.findings):
            # An engine can change in ways that no fingerprint shows, so some of the old cases run again.
            first.append(partial(uncounted_cases, campaign.seed, (share - 1) * BATCH_SIZE, BATCH_SIZE))
        end = max((end for run in done.runs.values() for _, end in run.spans), default=0)
        if rest := -end % BATCH_SIZE:  # of a batch that an earlier --examples cut short
            first.append(partial(seeded_cases, campaign.seed, end, rest))
        corpus = examples_of(target)
        # Whether the earlier batches still count is known only once the findings have been replayed.
        phases: dict[str, Plan] = {
            EXAMPLES: lambda number: None if done.batches else corpus(number),
            REPLAYS: lambda number: listed(first)(number) if done.batches else None,
            CASES: plan,
        }
        return Schedule(target, phases, progress=done, restart=restart, fingerprint=now)

    schedules = list(map(resumed, targets, campaign.tracks))
    kept, dropped = (sum(s.cases for s in schedules if s.restart == restart) for restart in (False, True))
    announce(
        f"twinrun fuzz, seed {campaign.seed}"
        + f", resumed after {kept:,} cases" * bool(kept)
        + f"; {dropped:,} earlier cases run again, as they may not hold for today's engine" * bool(dropped)
    )
    checkpointed, found = 0.0, 0

    def save_and_observe(schedule: Schedule) -> None:
        nonlocal checkpointed, found
        now = sum(len(each.progress.earlier) for each in schedules)
        if now != found or time.monotonic() > checkpointed + _CHECKPOINT_SECONDS:
            checkpointed, found = time.monotonic(), now
            with suppress(UsageError):  # The last attempt, below, says what is wrong.
                write_campaign(campaign, out)
        observe(schedule)

    campaign.finished = False
    pool = ClusterPool(targets, scheduler) if scheduler else None
    conclusion = run_schedules(schedules, recorder, output, save_and_observe, seconds=seconds, pool=pool)
    campaign.finished = not conclusion.report.partial and not any(schedule.error for schedule in schedules)
    try:
        write_campaign(campaign, out)
    except UsageError as error:
        return Conclusion(conclusion.report, [*conclusion.errors, error])
    return conclusion
