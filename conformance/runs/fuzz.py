"""A campaign: seeded cases for a time budget, saved as it goes."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from twinrun.digest import digest
from twinrun.engines.fingerprint import fingerprint
from twinrun.engines.specs import spec_name
from twinrun.errors import UsageError
from twinrun.invocation import Recorder, seeded
from twinrun.runs.batch import BATCH_SIZE, Causes
from twinrun.runs.campaign import Campaign, damaged, read_campaign, write_campaign
from twinrun.runs.output import Output
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import LocalPool, Pool
from twinrun.runs.schedule import Observer, run_tracks
from twinrun.runs.seeded import Resample, Sweep
from twinrun.runs.session import Conclusion, Saver, conclude
from twinrun.runs.track import Progress, Track

_CHECKPOINT_SECONDS = 1.0


def open_campaign(pairings: Sequence[Pairing], shard: tuple[int, int], resume: bool) -> Campaign:
    """A new campaign, unless the output folder has this one, cut short or asked to `resume`."""
    settings = pairings[0].settings
    names = [f"{p.language} {spec_name(p.engine)} {spec_name(p.reference)}" for p in pairings]
    subject = digest([*names, *sorted(settings.without), *sorted(settings.skip)])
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
    pairings: Sequence[Pairing],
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
    out = pairings[0].settings.out
    share, shares = campaign.shard

    def plan(step: int, causes: Causes) -> Sweep | None:
        number = step * shares + share - 1
        count = BATCH_SIZE if examples is None else min(BATCH_SIZE, examples - number * BATCH_SIZE)
        return Sweep(causes, campaign.seed, number, count) if count > 0 else None

    def resumed(pairing: Pairing, done: Progress) -> Track:
        """Cases are evidence only for the engine that ran them, and old ones alone are none at all."""
        now = fingerprint(pairing.language, [pairing.engine, pairing.reference])
        restart = done.fingerprint not in ("", now) or plan(done.batches, ()) is None
        is_green = all(finding.known for run in done.runs.values() for finding in run.findings)
        # An engine can change in ways that no fingerprint shows, so some of the old cases run again.
        again = [partial(Resample, seed=campaign.seed, number=share - 1, count=BATCH_SIZE)]
        replays = again if done.batches and is_green and not restart else []
        return Track(pairing, plan, replays, progress=done, restart=restart, fingerprint=now)

    tracks = list(map(resumed, pairings, campaign.tracks))
    kept, dropped = (sum(t.cases for t in tracks if t.restart == restart) for restart in (False, True))
    announce(
        f"twinrun fuzz, seed {campaign.seed}{f', resumed after {kept:,} cases' if kept else ''}"
        + (
            f"; {dropped:,} earlier cases run again, as they may not hold for today's engine"
            if dropped
            else ""
        )
    )
    saver, checkpointed = Saver(tracks, recorder, output), time.monotonic()

    def save_and_observe(track: Track) -> None:
        nonlocal checkpointed
        if saver.save() or time.monotonic() > checkpointed + _CHECKPOINT_SECONDS:
            checkpointed = time.monotonic()
            with suppress(UsageError):  # The last attempt, below, says what is wrong.
                write_campaign(campaign, out)
        observe(track)

    campaign.finished = False
    finished = run_tracks(tracks, _pool(pairings, scheduler), save_and_observe, seconds)
    campaign.finished = finished and not any(track.error for track in tracks)
    conclusion = conclude(tracks, recorder, finished=finished, generated=True)
    try:
        write_campaign(campaign, out)
    except UsageError as error:
        return Conclusion(conclusion.report, [*conclusion.errors, error])
    return conclusion


def _pool(pairings: Sequence[Pairing], scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(pairings, pairings[0].settings.workers)
    from twinrun.runs.cluster import ClusterPool

    return ClusterPool(pairings, scheduler)
