"""Runs MirrorQL text on every evaluator, and makes seeded programs."""

import pytest

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.source import Inputs, Rejected, Source

ALL_OFF = frozenset(LANGUAGE.switches)


def parsed(text):
    return LANGUAGE.parse(Source(text), Inputs())


def rows_of(outcome):
    return {name: set(rows) for name, rows in outcome.value.items()}


def answer(program):
    """The answer on which the reference and the compiler agree, with its switches on and off."""
    program = parsed(program) if isinstance(program, str) else program
    with headroom():
        expected = rows_of(LANGUAGE.reference(program, Context()))
        for without in (frozenset(), ALL_OFF):
            assert rows_of(LANGUAGE.optimized(program, Context(without))) == expected, without
    return expected


def rejection(program):
    """What both evaluators raise."""
    raised = []
    for evaluate in (LANGUAGE.reference, LANGUAGE.optimized):
        with pytest.raises(Rejected) as caught:
            evaluate(parsed(program) if isinstance(program, str) else program, Context())
        raised.append(caught.value)
    assert str(raised[0]) == str(raised[1])
    return raised[0]


def generated(count, scale=1, leave_out=()):
    """Each program with the features that it was allowed, and choices to go on with."""
    for seed in range(count):
        choices = SeededChoices(f"mirrorql {scale} {seed}")
        features = swarm(choices, list(LANGUAGE.features)) - set(leave_out)
        yield LANGUAGE.generate(choices, features, scale), features, choices
