"""Shows a run as it goes: bars on a terminal, plain lines anywhere else."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from twinrun.engines.registry import name_of
from twinrun.engines.specs import spec_name
from twinrun.reports.text import visible
from twinrun.runner.schedule import Schedule
from twinrun.runner.scheduler import Observer

_LINE_SECONDS = 15

Share = Callable[[Schedule], float]
"""How much of a schedule is done, from 0 to 1."""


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

    def observe(schedule: Schedule) -> None:
        if (title := _title(schedule)) not in bars:
            bars[title] = display.add_task(title, total=1, counts="")
        display.update(bars[title], completed=share(schedule), counts=_counts(schedule), refresh=True)

    with display:
        yield observe


def _lines(share: Share) -> Observer:
    last: dict[str, float] = {}
    started = time.monotonic()

    def observe(schedule: Schedule) -> None:
        title, now = _title(schedule), time.monotonic()
        if schedule.error is None and now > last.get(title, started) + _LINE_SECONDS:
            last[title] = now
            click.echo(f"{title}: {min(share(schedule), 1):.0%}, {_counts(schedule)}", err=True)

    return observe


def _title(schedule: Schedule) -> str:
    return visible(f"{name_of(schedule.target.language)} / {spec_name(schedule.target.engine)}")


def _counts(schedule: Schedule) -> str:
    found = {f.id for f in schedule.findings() if not f.known}
    return f"{schedule.cases:,} cases" + (f", findings: {len(found)}" if found else "")
