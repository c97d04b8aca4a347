"""The gate: known and saved findings first, then cases from Hypothesis."""

from collections.abc import Sequence

from twinrun.invocation import Recorder
from twinrun.runs.batch import BATCH_SIZE, Causes
from twinrun.runs.explore import Explore, ReplayDatabase
from twinrun.runs.output import Output
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import LocalPool
from twinrun.runs.replay import ReplaySaved
from twinrun.runs.schedule import Observer, run_tracks
from twinrun.runs.seeded import Resample
from twinrun.runs.session import Conclusion, Saver, conclude
from twinrun.runs.track import Track
from twinrun.settings import Settings

_WIDER = 4


def run_check(
    pairings: Sequence[Pairing], recorder: Recorder, output: Output | None, observe: Observer = lambda _: None
) -> Conclusion:
    """The pairings share their settings, which have a seed. Without an output folder, only new cases run."""
    settings = pairings[0].settings

    def plan(number: int, causes: Causes) -> Explore | None:
        count = min(BATCH_SIZE, settings.examples - number * BATCH_SIZE)
        return Explore(causes, settings.seed or 0, number, count) if count > 0 else None

    tracks = [Track(pairing, plan, (ReplaySaved, ReplayDatabase) if output else ()) for pairing in pairings]
    saver = Saver(tracks, recorder, output)

    def save_and_observe(track: Track) -> None:
        saver.save()
        observe(track)

    finished = run_tracks(tracks, LocalPool(pairings, settings.workers), save_and_observe)
    if finished and pairings[0].accept and not pairings[0].fail_fast:
        for track in tracks:
            _widen(track, settings)
        finished = run_tracks(tracks, LocalPool(pairings, settings.workers), save_and_observe)
    return conclude(tracks, recorder, finished=finished, generated=True)


def _widen(track: Track, settings: Settings) -> None:
    """Before findings are accepted, look for their other forms, which other seeds would report as new."""
    first = track.progress.batches

    def plan(number: int, causes: Causes) -> Resample | None:
        count = min(BATCH_SIZE, _WIDER * settings.examples - (number - first) * BATCH_SIZE)
        return Resample(causes, settings.seed or 0, number, count) if count > 0 else None

    if any(not finding.known for finding in track.findings()):
        track.plan = plan
