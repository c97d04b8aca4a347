"""The gate: known and saved findings first, then cases from Hypothesis."""

from collections.abc import Sequence

from twinrun.invocation import Recorder
from twinrun.runs.batch import BATCH_SIZE, Causes
from twinrun.runs.explore import Explore, ReplayDatabase
from twinrun.runs.pairing import Pairing
from twinrun.runs.pool import LocalPool
from twinrun.runs.replay import ReplaySaved
from twinrun.runs.schedule import Observer, run_tracks
from twinrun.runs.session import Conclusion, conclude
from twinrun.runs.track import Track


def run_check(
    pairings: Sequence[Pairing], recorder: Recorder, observe: Observer = lambda _: None, replay: bool = True
) -> Conclusion:
    """The pairings share their settings, which have a seed. Without `replay`, only new cases run."""
    settings = pairings[0].settings

    def plan(number: int, causes: Causes) -> Explore | None:
        count = min(BATCH_SIZE, settings.examples - number * BATCH_SIZE)
        return Explore(causes, settings.seed or 0, number, count) if count > 0 else None

    tracks = [Track(pairing, plan, (ReplaySaved, ReplayDatabase) if replay else ()) for pairing in pairings]
    finished = run_tracks(tracks, LocalPool(pairings, settings.workers), observe)
    return conclude(tracks, recorder, finished=finished, generated=True)
