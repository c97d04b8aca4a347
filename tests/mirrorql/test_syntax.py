"""Parsing and printing, damaged text, and the limits."""

import contextlib
import pickle

import pytest
from mirrorql_cases import answer, generated, parsed

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.nesting import MAX_NESTING, headroom
from twinrun.languages.outcome import LimitReached
from twinrun.languages.source import Rejected


def test_generated_programs_read_back():
    for program, _, _ in generated(150, scale=2):
        assert parsed(LANGUAGE.show(program)) == program == pickle.loads(pickle.dumps(program))


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("((a)) == (1 + (2 * 3)) /* sum */ // rest\n", "a == 1 + 2 * 3"),
        ("(a - (b - c)) * -(5) == --5", "(a - (b - c)) * -(5) == -(-5)"),
        ("(not (a < b)) and (p() or (q() and r()))", "not a < b and (p() or q() and r())"),
        ("(let v = 1; p(v) or q(v)) and android()", "(let v = 1; p(v) or q(v)) and android()"),
        ('(a + b).match("\\t\\"\\\\\\r\\n")', '(a + b).matches("\\t\\"\\\\\\r\\n")'),
        ("a\u00a0==\u3000b", "a == b"),
        ("a in[1..-2147483648]", "a in [1 .. -2147483648]"),
    ],
)
def test_printing_keeps_only_the_parentheses_that_matter(written, printed):
    assert LANGUAGE.show(parsed(f"fn p() {{ {written} }}")) == f"fn p() {{ {printed} }}\n"


@pytest.mark.parametrize(
    ("body", "column", "words"),
    [
        ("", 11, "unexpected '}'"),
        ("x = 1", 12, "unexpected '='"),
        ("1 < 2 < 3", 16, "unexpected '<'"),
        ("x == 007", 15, "leading zero"),
        ("x == 2147483648", 15, "integers run from"),
        ("x == -2147483649", 15, "integers run from"),
        ("x == " + "9" * 5000, 15, "integers run from"),
        ('x == "a\\qb"', 17, "unknown escape \\q"),
        ('x == "a', 15, "never closed"),
        ("x == 1 andy == 2", 17, "unexpected 'andy'"),
        ("x + 1", 10, "a formula is needed"),
        ("(x == 1) + 1 == 2", 11, "a value is needed"),
        ("x.length() == 1", 12, "len()"),
        ("exists(|range: int| any())", 18, "unexpected 'range'"),
        ("exists(|x: float| any())", 21, "type float is not in the predicate core"),
    ],
)
def test_a_syntax_error_says_what_and_where(body, column, words):
    with pytest.raises(Rejected) as caught:
        parsed(f"fn p() {{ {body} }}")
    assert (caught.value.kind, caught.value.position.column) == ("syntax", column)
    assert words in caught.value.message


def test_damaged_text_runs_or_is_rejected_with_a_position():
    scraps = [
        *'(){}[]|,;."\\_-=/*\n\0é',
        "not ",
        " or ",
        "fn ",
        "9999999999",
        "//@ table ",
        "//@ datalog ",
        "/*",
    ]
    rejected = 0
    for program, _, choices in generated(120):
        text = LANGUAGE.show(program)
        for _ in range(6):
            start = choices.below(len(text))
            damaged = text[:start] + choices.pick(["", *scraps]) + text[start + choices.below(4) :]
            try:
                with contextlib.suppress(LimitReached):
                    LANGUAGE.reference(parsed(damaged), Context(fuel=100))
            except Rejected as refusal:
                assert refusal.position is not None, damaged
                rejected += 1
    assert 400 < rejected < 720


DEEP = {
    "not": lambda n: "x == 1 and " + "not " * (n - n % 2) + "x == 1",
    "sum": lambda n: "x" + " + 0" * n + " == 1",
    "division": lambda n: "let y = 1; x == y" + " / y" * n,
    "let": lambda n: "".join(f"let v{i} = 1; " for i in range(n)) + "x == 1",
    "or": lambda n: "x == 1 or (x > 0 and (" * (n // 2) + "x == 1" + "))" * (n // 2),
    "forall": lambda n: "x == 1 and " + "".join(f"forall(|v{i} = x| " for i in range(n)) + "x > 0" + ")" * n,
}


@pytest.mark.parametrize("shape", DEEP)
def test_nesting_up_to_the_limit_runs_and_past_it_is_refused(shape):
    program = parsed(f"[output] fn p(x: int) {{ {DEEP[shape](MAX_NESTING - 10)} }}")
    assert answer(program) == {"p": {(1,)}}
    with headroom():
        assert LANGUAGE.show(parsed(LANGUAGE.show(program))) == LANGUAGE.show(program)
    with pytest.raises(Rejected, match="nested more than"):
        parsed(f"fn p(x: int) {{ {DEEP[shape](MAX_NESTING * 4)} }}")


def test_long_and_wide_programs():
    chain = "".join(f"fn p{i + 1}(x: int) {{ p{i}(x) }}\n" for i in range(1200))
    others = " and ".join(f"x != {i}" for i in range(1, 1200))
    first = f"fn p0(x: int) {{ x in [0, 5, 2000] and {others} }}"
    listed = f"fn listed(x: int) {{ x in {list(range(1200))} }}"
    last = "[output] fn q(x: int) { p1200(x) and listed(x) }"
    assert answer(f"{first}\n{listed}\n{chain}{last}") == {"q": {(0,)}}
