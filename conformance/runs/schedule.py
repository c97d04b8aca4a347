"""Keeps a pool busy with the tracks' tasks."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from twinrun.runs.pool import Job, Pool, is_interim
from twinrun.runs.track import Track

Observer = Callable[[Track], None]
"""Called after each result."""


def run_tracks(tracks: Sequence[Track], pool: Pool, observe: Observer, seconds: float = float("inf")) -> bool:
    """Run until the tasks or the time run out, and close the pool. False if it was interrupted."""
    deadline = time.monotonic() + seconds
    running = 0
    with closing(pool):
        try:
            while True:
                while pool.has_room() and (job := _next_job(tracks, time.monotonic() > deadline)):
                    pool.submit(job)
                    running += 1
                if not running:
                    return True
                job, result = pool.wait()
                running -= not is_interim(result)
                tracks[job.pairing].accept(job.step, result)
                observe(tracks[job.pairing])
        except KeyboardInterrupt:
            with suppress(KeyboardInterrupt):
                for job, result in pool.interrupt():
                    tracks[job.pairing].accept(job.step, result)
            return False


def _next_job(tracks: Sequence[Track], out_of_time: bool) -> Job | None:
    """From the track that has had the least time. Each gets one batch, however short the budget."""
    for index, track in sorted(enumerate(tracks), key=lambda entry: entry[1].seconds):
        if not (out_of_time and track.has_started) and (due := track.next_task()):
            return Job(index, *due)
    return None
