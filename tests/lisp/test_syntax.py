import math
import re

import pytest
from lisp_engines import LANGUAGE, generated, read, run

from twinrun.generators.choices import SeededChoices
from twinrun.languages.lisp.syntax import Form, Text, data, form
from twinrun.languages.nesting import MAX_NESTING, headroom
from twinrun.languages.source import Rejected


def bits(case):
    return [datum.hex() for datum in data(case.forms) if isinstance(datum, float)]


@pytest.mark.parametrize(
    ("token", "number"),
    [
        *{"+5": 5, "-.5": -0.5, "1.": 1, "2E-3": 0.002, "1.e1": 10, "007": 7, "-0": -0.0}.items(),
        *{"0X1f": 31, "-0x.8": -0.5, "0x1p4": 16, "0x1.P-1074": 5e-324, "0x1e": 30}.items(),
        *dict.fromkeys(("inf", "-INFINITY", "+NaN", "-1e999", "-0x1p99999", "nan"), 0).items(),
        ("-1e-999", -0.0),
    ],
)
def test_numbers_are_those_of_strtod(token, number):
    (datum,) = read(token).forms
    assert (datum, math.copysign(1, datum)) == (number, math.copysign(1, number))


@pytest.mark.parametrize(
    "token", [*"+-.", "1_0", "1e", "0x", "0x1p", "1.2.3", "infinit", "NIL", "١", "a\xa0b"]
)
def test_any_other_token_is_a_symbol(token):
    assert read(token).forms == (token,)


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ('a\'b"c"d;e\nf\v\fg', ("a", form("quote", "b"), Text("c"), "d", "f", "g")),
        (r'"\n\t\r\"\\\q"', (Text('\n\t\r"\\q'),)),
        (",@x `", (form("unquote", "@x"), form("quasiquote", None))),
        ("(a . (b . c)) (a . nil) (. a) ()", (Form(("a", "b"), "c"), form("a"), "a", None)),
        ("(a . .) ('.) (.a a.)", (Form(("a",), "."), form(form("quote", ".")), form(".a", "a."))),
    ],
)
def test_reading(text, forms):
    assert read(text).forms == forms
    assert read(LANGUAGE.show(read(text))).forms == forms


@pytest.mark.parametrize("text", ["(a . '.)", "(a quote .b)", "((. .) 1)", "(1 (. .) 2)", "(let ((. .) 1))"])
def test_a_dot_that_is_a_symbol_is_written_so_as_to_stay_one(text):
    assert read(LANGUAGE.show(read(text))) == read(text)


@pytest.mark.parametrize(
    ("text", "report"),
    [
        ("(a)\n  )", "2:3: unexpected )"),
        ("(a\n (b) (c", "2:6: unexpected EOF while reading list"),
        ('1 "a\\"\n', "1:3: unexpected EOF while reading string"),
        ("(a . ; b", "1:4: unexpected EOF after . in list"),
        ("(a . b c)", "1:8: expected ) after dotted-tail"),
        ("(a . b", "1:7: expected ) after dotted-tail"),
        ("(')", "1:3: unexpected )"),
        ("(" * 100_000, f"1:{MAX_NESTING + 1}: lists are nested more than {MAX_NESTING} deep"),
        ("'" * 100_000, f"1:{MAX_NESTING + 1}: lists are nested more than {MAX_NESTING} deep"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_says_where(text, report):
    with pytest.raises(Rejected) as refusal:
        read(text)
    assert str(refusal.value).startswith(f"test.lisp:{report}\n")


def test_the_deepest_and_a_very_long_list_read_back():
    for text in ("(" * MAX_NESTING + "a" + ")" * MAX_NESTING, f"({'a 1.5 ' * 20_000})"):
        with headroom():
            # As tokens, since Python 3.12 cannot compare trees this deep.
            printed = LANGUAGE.show(read(LANGUAGE.show(read(text))))
        assert re.findall(r"[()]|[^()\s]+", printed) == re.findall(r"[()]|[^()\s]+", text)


def test_generated_programs_read_back_bit_for_bit():
    for case in generated(300):
        again = read(text := LANGUAGE.show(case))
        assert (again, bits(again)) == (case, bits(case))
        assert not text.endswith("\n")


def test_damaged_source_is_a_program_or_a_positioned_error():
    scraps = (*"()'`,\";\\\0\n", " . ", "nil", "0x", "é", "1e999")
    endings = set()
    for seed, case in enumerate(generated(400)):
        choices, text = SeededChoices(seed), LANGUAGE.show(case)
        for _ in range(choices.between(1, 2)):
            start = choices.below(len(text))
            end = start + choices.between(0, 3)
            text = text[:start] + choices.pick(("", text[start:end] * 2, choices.pick(scraps))) + text[end:]
        try:
            damaged = read(text)
        except Rejected as refusal:
            assert 0 <= refusal.position.offset <= len(text)
            endings.add("rejected")
            continue
        expected, actual = run(damaged, fuel=200), run(damaged, "auto", fuel=200)
        endings.add(expected.status)
        if expected.status != "limit":
            assert LANGUAGE.compare(damaged, expected, actual).result == "agree", text
    assert endings >= {"rejected", "ok", "error"}
