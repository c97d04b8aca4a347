"""Runs Lisp source on the reference and on every tier of the optimized engine."""

import pytest

from twinrun.builtin.lisp import LANGUAGE
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.languages.context import AUTO, Context
from twinrun.languages.source import Inputs, Source

REFERENCE = "reference"
ENGINES = [REFERENCE, AUTO, *[tier.name for tier in LANGUAGE.tiers]]
on_every_engine = pytest.mark.parametrize("engine", ENGINES)
on_both_engines = pytest.mark.parametrize("engine", [REFERENCE, AUTO])


def read(text):
    return LANGUAGE.parse(Source(text, "test.lisp"), Inputs())


def run(program, engine=REFERENCE, fuel=None):
    case = read(program) if isinstance(program, str) else program
    if engine == REFERENCE:
        return LANGUAGE.reference(case, Context(fuel=fuel))
    return LANGUAGE.optimized(case, Context(tier=engine, fuel=fuel))


def generated(count, features=None):
    for seed in range(count):
        choices = SeededChoices(seed)
        chosen = swarm(choices, list(LANGUAGE.features)) if features is None else frozenset(features)
        yield LANGUAGE.generate(choices, chosen, 1 + seed % 7 // 6 * 3)
