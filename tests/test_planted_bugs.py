"""The catalogue of planted bugs. `tox -e mutants` hunts all of it; these tests hunt two a language."""

import inspect
from dataclasses import replace
from importlib import import_module

import pytest

from twinrun.engines.registry import BUILT_IN
from twinrun.model.errors import TwinrunError
from twinrun.model.settings import Settings
from twinrun.mutants.catalogue import catalogued, hunt_all
from twinrun.mutants.planting import edited

SETTINGS = Settings(seed=1, examples=10_000, jobs=1, timeout=5, reduce_time=120)
A_FEW_LINES = 20


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_bug_still_applies(name):
    mutants = [mutant for _, mutant in catalogued([name])]
    assert len({mutant.id for mutant in mutants}) == len(mutants) >= 8
    for mutant in mutants:
        assert mutant.module.startswith(("twinrun.optimized.", "twinrun.languages."))
        assert mutant.witness
        source = inspect.getsource(import_module(mutant.module))
        assert edited(mutant, source) != source


@pytest.mark.parametrize("position", range(2))
@pytest.mark.parametrize("name", BUILT_IN)
def test_a_bug_is_found_reduced_and_blamed(name, position):
    by_switch = {
        mutant.culprit: (name, mutant) for _, mutant in reversed(catalogued([name])) if mutant.culprit
    }
    ((_, result),) = hunt_all([list(by_switch.values())[-1 - position]], SETTINGS)
    assert not isinstance(result, TwinrunError), result
    assert result.killed
    assert result.blamed_rightly
    assert result.source.count("\n") <= A_FEW_LINES


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"old": "text that is not there"}, "no longer applies"),
        ({"witness": "a = a."}, "does not change the"),
    ],
)
def test_a_stale_bug_fails_loudly(change, message):
    name, mutant = catalogued(["unify"])[0]
    ((_, result),) = hunt_all([(name, replace(mutant, **change))], SETTINGS)
    assert message in str(result)
