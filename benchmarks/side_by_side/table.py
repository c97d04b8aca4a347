"""From measurements to a table, with every answer compared."""

import shutil
import subprocess
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from statistics import median
from typing import Any

from twinrun.reports.text import figure

OURS = "twinrun"

_MOST_RUNS = 3
_ENOUGH_SECONDS = 2.5


class Failed(Exception):
    """An engine gave no answer. The message is short enough for a cell."""


class Unsound(Exception):
    """A row's figures would mean nothing: the answers differ, or a command is broken."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float | None
    answer: Any


Row = tuple[str, Mapping[str, Callable[[], Cost]]]
"""A label, and how to run each engine once."""


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    peers: Mapping[str, str | None]
    """The version of each other engine, or None if it is not installed."""
    rows: Iterable[Row]


def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def program_version(program: str, option: str, word: int) -> str | None:
    if shutil.which(program) is None:
        return None
    return subprocess.check_output([program, option], text=True).split()[word]


def markdown(table: Table, command: str) -> Iterator[str]:
    """Line by line, as the rows are measured."""
    peers = {name: version for name, version in table.peers.items() if version is not None}
    missing = [name for name in table.peers if name not in peers]
    yield f"### {table.title}\n"
    if peers:
        yield f"{table.note} Command: `{command}`.\n"
        yield _line(["Workload", OURS, *(f"{name} {version}".strip() for name, version in peers.items())])
        yield "|---" * (len(peers) + 2) + "|"
        for label, runs in table.rows:
            costs = _measured(label, {name: runs[name] for name in (OURS, *peers)})
            ours = costs.pop(OURS)
            if isinstance(ours, Failed):
                raise Unsound(f"{label}: {OURS} failed: {ours}")
            yield _line([label, _cell(ours), *(_beside(ours, cost) for cost in costs.values())])
        yield ""
    if missing:
        yield f"Not installed: {', '.join(missing)}.\n"


def _measured(label: str, runs: Mapping[str, Callable[[], Cost]]) -> dict[str, Cost | Failed]:
    """The engines take turns. A slow one runs once, since noise matters least to it."""
    costs: dict[str, list[Cost]] = {name: [] for name in runs}
    failures: dict[str, Failed] = {}
    for _ in range(_MOST_RUNS):
        for name, run in runs.items():
            if name not in failures and sum(cost.seconds for cost in costs[name]) < _ENOUGH_SECONDS:
                try:
                    costs[name].append(run())
                except Failed as failure:
                    failures[name] = failure
    for name in runs if costs[OURS] else ():
        for cost in costs[name]:
            if cost.answer != (ours := costs[OURS][0].answer):
                raise Unsound(f"{label}: {OURS} answers {ours!r:.200}, and {name} {cost.answer!r:.200}")
    return {name: failures.get(name) or _typical(costs[name]) for name in runs}


def _typical(costs: list[Cost]) -> Cost:
    peaks = [cost.memory for cost in costs if cost.memory]
    return Cost(median(cost.seconds for cost in costs), max(peaks, default=None), costs[0].answer)


def _beside(ours: Cost, theirs: Cost | Failed) -> str:
    if isinstance(theirs, Failed):
        return str(theirs)
    return f"{_cell(theirs)} ({figure(theirs.seconds / ours.seconds)}×)"


def _cell(cost: Cost) -> str:
    scale, unit = (1, "s") if cost.seconds >= 0.1 else (1e3, "ms") if cost.seconds >= 1e-3 else (1e6, "µs")
    time = f"{figure(cost.seconds * scale)} {unit}"
    return f"{time}, {figure(cost.memory / 1e6)} MB" if cost.memory else time


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"
