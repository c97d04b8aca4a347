"""The compiled Datalog on an engine that is not ours."""

import pytest
from mirrorql_cases import generated, rows_of

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached


@pytest.mark.peer
def test_clingo_agrees_with_the_reference():
    pytest.importorskip("clingo")
    from twinrun.builtin.mirrorql.peers import clingo

    with_rows = 0
    for program, _, _ in generated(150, leave_out=["invalid"]):
        try:
            expected = rows_of(LANGUAGE.reference(program, Context(fuel=LANGUAGE.fuel)))
        except LimitReached:
            continue
        assert rows_of(clingo.evaluate(program, Context())) == expected, LANGUAGE.show(program)
        with_rows += any(expected.values())
    assert with_rows > 75
