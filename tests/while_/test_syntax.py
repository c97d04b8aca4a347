import json

import pytest
from unify_while_cases import damaged, generated, outcome, read

from twinrun.builtin.while_ import LANGUAGE
from twinrun.languages.nesting import headroom
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.whilelang import (
    Add,
    And,
    Assign,
    Bool,
    Const,
    Less,
    Mul,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
    parse,
    show,
)

x, y = Var("x"), Var("y")


@pytest.mark.parametrize(
    ("text", "program"),
    [
        ("x = x - y - 1", Assign("x", Sub(Sub(x, y), Const(1)))),
        ("x = x + y * -2", Assign("x", Add(x, Mul(y, Const(-2))))),
        ("x=x-1;", Assign("x", Sub(x, Const(1)))),
        ("skipper = iffy // a comment\n; skip", Seq((Assign("skipper", Var("iffy")), Skip()))),
        ("while (!x < y && true) do { skip; }", While(And(Not(Less(x, y)), Bool(True)), Skip())),
        ("while (((x) < (y))) do { skip }", While(Less(x, y), Skip())),
    ],
)
def test_programs(text, program):
    assert parse(text) == program


def test_only_needed_parentheses_are_printed():
    assert show(parse("x = ((x - (y - 1)) * (2 * y)) + (x * y)")) == "x = (x - (y - 1)) * (2 * y) + x * y"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: unexpected end of input; expected a variable, 'if', 'skip' or 'while'"),
        ("x = true", "1:5: unexpected 'true'; expected a number, a variable, '(' or '-'"),
        ("x = 1\ny = 2", "2:1: unexpected 'y'"),
        ("if (x < 1) then { skip }", "1:25: unexpected end of input; expected 'else'"),
        ("while (x > 1) do { skip }", "1:10: unexpected '>'"),
        (f"x = {'1' * 4001}", "1:5: a number is limited to 4000 digits"),
        ("skip;\nx = " + "1 + " * 600 + "1", "2:1: this is nested more than 500 levels deep"),
        ('skip\n// input: {"x": 1.5}', '2:12: "x" must be given an integer'),
        ('// input: {"x": true}\nskip', '1:12: "x" must be given an integer'),
        ('// input: {"if": 1}\nskip', '1:12: "if" is not the name of a variable'),
        ("// input: {x: 1}\nskip", "1:12: invalid JSON"),
        ("// input: {}\n// input: {}\nskip", "2:11: the input is given twice"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(Rejected) as caught, headroom():
        read(LANGUAGE, text)
    assert str(caught.value).startswith(f"test:{message}")


def test_an_input_file_replaces_the_comment(tmp_path):
    path = tmp_path / "state.json"
    path.write_text('{"y": -2}', encoding="utf-16")
    source = Source('// input: {"x": 1}\nskip')
    assert LANGUAGE.parse(source, Inputs()).state == {"x": 1}
    assert LANGUAGE.parse(source, Inputs(input=path)).state == {"y": -2}
    path.write_text("[1]")
    with pytest.raises(Rejected, match=r"state\.json:1:1: the input must be a JSON object"):
        LANGUAGE.parse(source, Inputs(input=path))


def test_cases_and_states_read_back():
    for case in generated(LANGUAGE, 300):
        assert read(LANGUAGE, LANGUAGE.show(case)) == case
        if state := outcome(LANGUAGE.optimized, case, fuel=LANGUAGE.fuel).value:
            assert LANGUAGE.from_json(case, json.loads(json.dumps(LANGUAGE.to_json(state)))) == state
            assert LANGUAGE.read_printed(case, "".join(LANGUAGE.render(case, state))).value == state


@pytest.mark.parametrize("value", [[], {"x": 1.0}, {"x": True}, {"x": "1"}, {"a b": 1}])
def test_a_malformed_state_is_refused(value):
    with pytest.raises(ValueError):
        LANGUAGE.from_json(read(LANGUAGE, "skip"), value)


def test_damaged_source_gives_a_case_or_a_positioned_error():
    refused = 0
    for text in damaged(LANGUAGE, 500, [*'(){};=<&!-*/"\0é٣\n', "//", "if", "true"]):
        try:
            case = read(LANGUAGE, text)
        except Rejected as error:
            refused += 1
            assert 0 <= error.position.offset <= len(text)
        else:
            assert read(LANGUAGE, LANGUAGE.show(case)) == case
    assert 250 < refused < 480
