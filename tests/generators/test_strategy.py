"""The Hypothesis driver, with and without Hypothesis's internals."""

import sys
from random import Random

import hypothesis
import pytest
from hypothesis.internal.conjecture.data import ConjectureData

from twinrun.generators import strategy
from twinrun.whilelang import Sub, check_transformation, rewrite


def renamed_method(monkeypatch):
    monkeypatch.setattr(strategy._DirectChoices, "_digit", lambda self, bound: self._data.gone(bound))


def other_meaning(monkeypatch):
    monkeypatch.setattr(strategy._DirectChoices, "_digit", lambda self, bound: self._data.draw_integer(0, 8))


def missing_constructor(monkeypatch):
    monkeypatch.delattr(ConjectureData, "for_choices")


def moved_module(monkeypatch):
    monkeypatch.setitem(sys.modules, ConjectureData.__module__, None)


@pytest.fixture
def probed_with():
    """Probes a Hypothesis that has been changed, and then puts it right, since it needs its own internals."""

    def probe(change):
        strategy._can_draw_directly.cache_clear()
        with pytest.MonkeyPatch.context() as monkeypatch:
            change(monkeypatch)
            return strategy._can_draw_directly()

    yield probe
    strategy._can_draw_directly.cache_clear()


def smallest(generate, holds):
    settings = hypothesis.settings(database=None, max_examples=500)
    return hypothesis.find(strategy.strategy_of(generate), holds, settings=settings, random=Random(1))


def test_the_installed_hypothesis_is_drawn_from_directly():
    assert strategy._can_draw_directly()


@pytest.mark.parametrize("change", [renamed_method, other_meaning, missing_constructor, moved_module])
def test_the_probe_notices_a_change(probed_with, change):
    assert not probed_with(change)


def test_the_fall_back_shrinks_every_kind_of_decision(probed_with):
    probed_with(moved_module)

    def generate(choices):
        assert isinstance(choices, strategy._PublicChoices)
        chances = [choices.chance(probability) for probability in (0, 1, 0.99999, 0.3)]
        return chances, choices.many(lambda: choices.below(50), 1, 5), choices.below(10**6)

    found = smallest(generate, lambda value: value[0][3] and len(value[1]) > 1 and value[1][1] > 6)
    assert found == ([False, True, False, True], [0, 7], 0)


def test_the_fall_back_finds_a_bug(probed_with):
    probed_with(moved_module)

    def swap(program):
        return rewrite(program, lambda node: Sub(node.right, node.left) if isinstance(node, Sub) else node)

    assert check_transformation(swap, examples=250, seed=1) is not None
