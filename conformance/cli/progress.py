"""Shows a run as it goes: bars on a terminal, plain lines anywhere else."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from twinrun.engines.specs import spec_name
from twinrun.registry import find_language
from twinrun.reports.text import visible
from twinrun.runs.schedule import Observer
from twinrun.runs.track import Track

_LINE_SECONDS = 15

Share = Callable[[Track], float]
"""How much of a track is done, from 0 to 1."""


@contextmanager
def progress(share: Share) -> Iterator[Observer]:
    if not sys.stderr.isatty() or os.environ.get("CI"):
        yield _lines(share)
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[counts]}", markup=False),
    )
    # No thread refreshes it, because workers are forked from this process.
    display = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    bars: dict[str, TaskID] = {}

    def observe(track: Track) -> None:
        if (title := _title(track)) not in bars:
            bars[title] = display.add_task(title, total=1, counts="")
        display.update(bars[title], completed=share(track), counts=_counts(track), refresh=True)

    with display:
        yield observe


def _lines(share: Share) -> Observer:
    last: dict[str, float] = {}
    started = time.monotonic()

    def observe(track: Track) -> None:
        title, now = _title(track), time.monotonic()
        if track.error is None and now > last.get(title, started) + _LINE_SECONDS:
            last[title] = now
            click.echo(f"{title}: {min(share(track), 1):.0%}, {_counts(track)}", err=True)

    return observe


def _title(track: Track) -> str:
    return visible(f"{find_language(track.pairing.language).name} / {spec_name(track.pairing.engine)}")


def _counts(track: Track) -> str:
    found = {f.id for f in track.findings() if not f.known}
    return f"{track.cases:,} cases" + (f", findings: {len(found)}" if found else "")
