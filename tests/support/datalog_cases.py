"""Reading, running and generating programs, for the tests of Datalog."""

from functools import cache

from twinrun.builtin.datalog import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source
from twinrun.runner.sources.seeded import seeded_case


def read(text, **inputs):
    return LANGUAGE.parse(Source(text, "test.dl"), Inputs(**inputs))


def run(program, evaluate=LANGUAGE.reference, fuel=None):
    try:
        with headroom():
            return evaluate(program, Context(fuel=fuel))
    except Stop as stop:
        return stop.outcome()


def answer(text, **inputs):
    """The sorted rows of each output, on which both evaluators must agree. A lone cell stands for its row."""
    program = read(text, **inputs)
    expected, actual = run(program), run(program, LANGUAGE.optimized)
    assert expected.status == "ok", expected.message
    assert LANGUAGE.compare(program, expected, actual).result == "agree"
    return {
        name: rows if isinstance(rows, int) else [row[0] if len(row) == 1 else row for row in sorted(rows)]
        for name, rows in expected.value.items()
    }


def refusal(text, **inputs):
    """The message with which reading or checking refuses the program."""
    try:
        outcome = run(read(text, **inputs))
    except Stop as stop:
        outcome = stop.outcome()
    assert outcome.status == "rejected"
    return outcome.message


@cache
def generated():
    """Programs of every scale."""
    indexes = [*range(900), *range(300_000, 300_100)]
    return [seeded_case(LANGUAGE, list(LANGUAGE.features), 1, index) for index in indexes]
