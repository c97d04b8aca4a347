"""What programs come to. In the tables, ` | ` parts lines of output, and the last item is the result."""

import re
from pathlib import Path

import pytest
from lisp_engines import on_every_engine, read, run

from twinrun.languages.lisp.syntax import Case, form
from twinrun.languages.source import Rejected


def table(name):
    lines = Path(__file__).with_name(name).read_text().splitlines()
    return [tuple(line.split("  ==>  ")) for line in lines if line and not line.startswith(";")]


EXAMPLES = table("specified.txt") + table("edges.txt")


def transcript(outcome):
    message = re.sub(r"^test\.lisp:\d+:\d+: ", "", outcome.message.partition("\n")[0])
    last = {"ok": outcome.value, "error": f"error: {message}", "limit": f"limit: {outcome.kind}"}
    return " | ".join([*outcome.output.splitlines(), last[outcome.status]])


@on_every_engine
@pytest.mark.parametrize(("program", "expected"), EXAMPLES, ids=[program for program, _ in EXAMPLES])
def test_example(program, expected, engine):
    try:
        case = read(program)
    except Rejected as refusal:
        assert f"error: {refusal.message}" == expected
    else:
        assert transcript(run(case, engine, fuel=200)) == expected


@on_every_engine
def test_the_examples_mean_the_same_as_the_body_of_a_function(engine):
    """Top-level forms are never compiled, so only this shows the examples to the compiler."""
    for program, expected in EXAMPLES:
        try:
            case = read(program)
        except Rejected:
            continue
        wrapped = Case((*case.forms[:-1], form(form("fn", None, case.forms[-1]))), case.source)
        assert transcript(run(wrapped, engine, fuel=200)) == expected, program


@on_every_engine
def test_an_empty_program_has_no_result_and_a_last_newline_changes_none(engine):
    assert run(" ; nothing\n", engine).value is None
    assert run("1 ; one\n", engine).value == "1"


@on_every_engine
def test_the_snapshot_shows_exact_numbers_sharing_and_changed_globals(engine):
    program = """(set p (list (/ 1 3) -0)) (set q (cons p "p")) (setcdr (cdr p) p)
                 (set + car) (set k (list (fn) (type nil))) (* 0.1 3)"""
    outcome = run(program, engine, fuel=10)
    assert outcome.value == "0.3"
    assert outcome.internals.result == "0.30000000000000004"
    assert outcome.internals.globals == {
        "#t": "#t",
        "+": "<cfunction car>",
        "k": "(<function> |nil|)",
        "p": "#1=(0.3333333333333333 -0 . #1#)",
        "q": '(#1# . "p")',
    }


@on_every_engine
def test_an_error_keeps_the_output_and_the_globals(engine):
    outcome = run("(set n 0) ((fn () (set n 1) (print n) (car n) (set n 2)))", engine, fuel=10)
    assert (outcome.kind, outcome.output, outcome.internals.globals["n"]) == ("not-a-pair", "1\n", "1")
