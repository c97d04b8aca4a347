"""Runs hunts for planted bugs, each in a process of its own."""

import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from twinrun.engines.registry import find_language
from twinrun.engines.specs import OPTIMIZED
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import TwinrunError, UsageError
from twinrun.model.mutant import Mutant
from twinrun.model.settings import Settings
from twinrun.mutants.hunt import goes_wrong
from twinrun.processes.child import Child
from twinrun.processes.pool import perform_all
from twinrun.reports.model import MutantResult

PlantedBug = tuple[str, Mutant]
"""A language, and a bug to plant in it."""


def catalogued(languages: Sequence[str], only: Sequence[str] = ()) -> list[PlantedBug]:
    every = [(language, mutant) for language in languages for mutant in find_language(language).mutants]
    ids = [mutant.id for _, mutant in every]
    if not every:
        raise UsageError(f"there are no planted bugs for {', '.join(languages)}")
    for wanted in only:
        if wanted not in ids:
            raise UsageError(f"unknown planted bug {wanted}{suggestion(wanted, ids)}")
    return [(language, mutant) for language, mutant in every if not only or mutant.id in only]


def hunt_all(
    bugs: Sequence[PlantedBug], settings: Settings
) -> Iterator[tuple[PlantedBug, MutantResult | TwinrunError]]:
    """Each result as it comes. The settings have a seed."""
    with closing(perform_all(partial(_hunt, replace(settings, jobs=1)), bugs, settings.workers)) as results:
        for index, result in results:
            yield bugs[index], result


def _hunt(settings: Settings, bug: PlantedBug) -> MutantResult | TwinrunError:
    language, mutant = bug
    with closing(Child.spawn([sys.executable, "-P", "-m", "twinrun.mutants.hunt"])) as child:
        child.send(pickle.dumps((language, mutant, settings)))
        child.flush()
        child.end_input()
        data = child.read_to_end(float("inf"))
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
