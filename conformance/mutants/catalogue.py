"""Runs hunts for planted bugs, each in a process of its own."""

import pickle
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

from twinrun.engines.specs import OPTIMIZED
from twinrun.errors import TwinrunError, UsageError
from twinrun.languages.suggest import suggestion
from twinrun.mutants.hunt import goes_wrong
from twinrun.mutants.model import Mutant
from twinrun.processes.child import Child, ChildFailure, wait_for_any
from twinrun.registry import find_language
from twinrun.reports.model import MutantResult
from twinrun.settings import Settings

Quarry = tuple[str, Mutant]
"""A language, and a bug to plant in it."""


def catalogued(languages: Sequence[str], only: Sequence[str] = ()) -> list[Quarry]:
    every = [(language, mutant) for language in languages for mutant in find_language(language).mutants]
    ids = [mutant.id for _, mutant in every]
    if not every:
        raise UsageError(f"there are no planted bugs for {', '.join(languages)}")
    for wanted in only:
        if wanted not in ids:
            raise UsageError(f"unknown planted bug {wanted}{suggestion(wanted, ids)}")
    return [(language, mutant) for language, mutant in every if not only or mutant.id in only]


def hunt_all(
    quarries: Sequence[Quarry], settings: Settings
) -> Iterator[tuple[Quarry, MutantResult | TwinrunError]]:
    """Each result as it comes. The settings have a seed."""
    waiting = list(reversed(quarries))
    running: dict[Child, Quarry] = {}
    try:
        while waiting or running:
            while waiting and len(running) < settings.workers:
                running[_start(waiting[-1], settings)] = waiting[-1]
                waiting.pop()
            wait_for_any(running, 0.5)
            for child in [child for child in running if _is_done(child)]:
                quarry = running.pop(child)
                yield quarry, _result(child, quarry, settings)
    finally:
        for child in running:
            child.close()


def _start(quarry: Quarry, settings: Settings) -> Child:
    child = Child.spawn([sys.executable, "-P", "-m", "twinrun.mutants.hunt"])
    child.send(pickle.dumps((*quarry, replace(settings, jobs=1))))
    child.flush()
    child.end_input()
    return child


def _is_done(child: Child) -> bool:
    try:
        return child.has_output()
    except ChildFailure:
        return True


def _result(child: Child, quarry: Quarry, settings: Settings) -> MutantResult | TwinrunError:
    language, mutant = quarry
    data = child.read_to_end(float("inf"))
    child.close()
    if child.status != 0:
        return TwinrunError(f"the hunt for {mutant.id} ended with {child.ending()}\n{child.take_stderr()}")
    result: MutantResult | TwinrunError = pickle.loads(data)
    if (
        isinstance(result, MutantResult)
        and result.killed
        and goes_wrong(language, OPTIMIZED, result.source, settings)
    ):
        return TwinrunError(
            f"the program that caught {mutant.id} goes wrong without it too:\n{result.source}"
        )
    return result
