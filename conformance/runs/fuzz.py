"""A campaign: seeded cases for a time budget, saved as it goes."""

import time
from collections.abc import Sequence

from twinrun.digest import digest
from twinrun.engines.specs import spec_name
from twinrun.errors import UsageError
from twinrun.invocation import Recorder, seeded
from twinrun.runs.batch import BATCH_SIZE, Causes
from twinrun.runs.campaign import Campaign, read_campaign, write_campaign
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import LocalPool, Pool
from twinrun.runs.schedule import Observer, run_tracks
from twinrun.runs.seeded import Sweep
from twinrun.runs.session import Conclusion, conclude, publish
from twinrun.runs.track import Progress, Track

_CHECKPOINT_SECONDS = 1.0
_REPORT_SECONDS = 60.0


def open_campaign(pairings: Sequence[Pairing], shard: tuple[int, int], resume: bool) -> Campaign:
    """A new campaign, unless the output folder has this one, cut short or asked to `resume`."""
    settings = pairings[0].settings
    names = [f"{p.language} {spec_name(p.engine)} {spec_name(p.reference)}" for p in pairings]
    subject = digest([*names, *sorted(settings.without), *sorted(settings.skip)])
    saved = read_campaign(settings.out)
    if saved and (saved.subject, saved.shard) == (subject, shard) and settings.seed in (None, saved.seed):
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
    observe: Observer,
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

    tracks = [
        Track(pairing, plan, progress=done) for pairing, done in zip(pairings, campaign.tracks, strict=True)
    ]
    saver = _Saver(campaign, tracks, recorder)

    def save_and_observe(track: Track) -> None:
        saver.save()
        observe(track)

    campaign.finished = False
    finished = run_tracks(tracks, _pool(pairings, scheduler), save_and_observe, seconds)
    campaign.finished = finished and not any(track.error for track in tracks)
    write_campaign(campaign, out)
    return conclude(tracks, recorder, finished=finished, generated=True)


def _pool(pairings: Sequence[Pairing], scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(pairings, pairings[0].settings.workers)
    from twinrun.runs.cluster import ClusterPool

    return ClusterPool(pairings, scheduler)


class _Saver:
    """Writes a new finding at once, and the counts now and then."""

    def __init__(self, campaign: Campaign, tracks: Sequence[Track], recorder: Recorder) -> None:
        self._campaign = campaign
        self._tracks = tracks
        self._recorder = recorder
        self._findings: set[str] = set()
        self._checkpointed = self._reported = time.monotonic()

    def save(self) -> None:
        out, now = self._tracks[0].pairing.settings.out, time.monotonic()
        findings = {
            f.id for track in self._tracks for run in track.progress.runs.values() for f in run.findings
        }
        is_news = findings != self._findings
        if is_news or now > self._checkpointed + _CHECKPOINT_SECONDS:
            write_campaign(self._campaign, out)
            self._checkpointed = now
        if is_news or now > self._reported + _REPORT_SECONDS:
            publish(conclude(self._tracks, self._recorder, finished=False, generated=True).report, out)
            self._findings, self._reported = findings, now
