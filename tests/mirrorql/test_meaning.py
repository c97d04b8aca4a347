"""What programs mean, on the reference and through the compiler."""

import pytest
from mirrorql_cases import ALL_OFF, answer, parsed

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached

MAX, MIN = 2**31 - 1, -(2**31)

LINKS = """
fn link(a: int, b: int) { a in range(1, 4) and b == a + 1 }
fn after(a: int) -> int { link(a, result) or link(after(a), result) }
"""


def values(formula, type_="int"):
    return {value for (value,) in answer(f"{LINKS}[output] fn p(k: {type_}) {{ {formula} }}")["p"]}


def test_the_worked_example():
    assert answer(
        LINKS
        + """
        [output] fn links(a: int, b: int) { link(a, b) }
        [output] fn after_two(n: int) { n == after(2) }
        [output] fn last(n: int) { link(_, n) and not link(n, _) }
        [output] fn rising() { forall(|n = after(1)| n > 1) }
        [eqrel] fn twin(s: str, t: str) { s == "ab" and t in ["c", "de"] and t.len() > 1 }
        [output] fn twins(s: str, t: str) { twin(s, t) }
        """
    ) == {
        "links": {(1, 2), (2, 3), (3, 4)},
        "after_two": {(3,), (4,)},
        "last": {(4,)},
        "rising": {()},
        "twins": {(s, t) for s in ("ab", "de") for t in ("ab", "de")},
    }


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("k == range(0, 2) + range(0, 2)", {0, 1, 2}),
        ("k == range(3, 1)", set()),
        ("k in range(1, 9)", set(range(1, 9))),
        ("k in [2 .. 4]", {2, 3, 4}),
        ("k in [4 .. 2]", set()),
        ("k in [2, 4]", {2, 4}),
        ("k == 1 / 0 or k == 1 % 0", set()),
        ("k == 2 + 3 * 4 - -1", {15}),
        ("k == 10 - 3 - 2", {5}),
        ("k == 100 / 10 / 5", {2}),
        ('k == -"abc".len()', {-3}),
        (f"k == {MAX} + 1", {MIN}),
        (f"k == -({MIN})", {MIN}),
        (f"k + 1 == {MIN}", {MAX}),
        ("k == 65536 * 65536", {0}),
        ("10 - (1 - -k) == 4", {5}),
        (f"k in [{MAX - 1} .. {MAX}]", {MAX - 1, MAX}),
        (f"let top = {MAX}; k in [top - 1 .. top]", {MAX - 1, MAX}),
        (f"let low = {MIN}; k in [low .. low + 1]", {MIN, MIN + 1}),
        (f"k in [{MIN} .. {MAX}] and link(k, 3)", {2}),
        ("k == after(after(1))", {3, 4}),
        ("link(k + 1, _)", {0, 1, 2}),
        ("after(k) > 3", {1, 2, 3}),
        ("_ == after(k) and after(k + 1) == _", {1, 2}),
        ("k in [after(9), 7]", {7}),
        ("k == 1 or k == 2 and k == 3", {1}),
        ("let a = 2; let b: int = a * a; k == a or k == b", {2, 4}),
        ("exists(|a = range(0, 2), b = a + 1| k == a * 10 + b)", {1, 12}),
        ("k in [0 .. 4] and not exists(|v: int| link(v, v + k))", {0, 2, 3, 4}),
        ("k == 1 and not exists(|v: int| link(v, v))", {1}),
    ],
)
def test_values(formula, expected):
    assert values(formula) == expected


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        ("4 != range(4, 6)", True),
        ("not 4 == range(4, 6)", False),
        ("1 / 0 != 1", False),
        ("not 1 / 0 == 1", True),
        ("not link(4, _)", True),
        ("not link(3, _)", False),
        ("any()", True),
        ("none()", False),
        ("not none() and none()", False),
        ("forall(|v = range(0, 0)| none())", True),
        ("forall(|v: int| link(v, _), v < 3)", False),
        ("forall(|v: int, w: int| link(v, w), v < w)", True),
        ('"B" < "a" and "a" < "ab" and "z" < "é" and "\uffee" < "😀"', True),
        ('"abc".matches("a[b-c]+") and "abc".match("a" + ".*")', True),
        ('"abc".matches("b")', False),
        ('"ab".matches("a|ab")', True),
        ('"é😀".matches("..")', True),
        ('"a".matches("*")', False),
        ('not "(".matches("(")', True),
    ],
)
def test_truth(formula, holds):
    assert answer(f"{LINKS}[output] fn p() {{ {formula} }}") == {"p": {()} if holds else set()}


EDGES = [MIN, MIN + 1, -(2**30) - 1, -7, -2, -1, 0, 1, 2, 7, 2**30, 2**30 + 1, MAX - 1, MAX]


def floored(a, b):
    return (a // b - MIN) % 2**32 + MIN, a % b


def test_division_at_every_pair_of_edges():
    by_constant = " or ".join(f"edge(a) and b == {b} and q == a / {b} and r == a % {b}" for b in EDGES)
    rows = {(a, b, *floored(a, b)) for a in EDGES for b in EDGES if b}
    assert answer(
        f"""
        fn edge(n: int) {{ n in {EDGES} }}
        [output] fn variable(a: int, b: int, q: int, r: int) {{
            edge(a) and edge(b) and q == a / b and r == a % b
        }}
        [output] fn constant(a: int, b: int, q: int, r: int) {{ {by_constant} }}
        """
    ) == {"variable": rows, "constant": rows}


@pytest.mark.parametrize("length", [0, 1, 2, 15, 16, 17, 511, 512, 513, 1100])
def test_length_counts_code_points(length):
    text = ("é\n😀a€" * length)[:length]
    written = text.replace("\n", "\\n")
    assert values(f'let s = "{written}"; k == s.len()') == {length}


def test_predicates_that_only_support_each_other_are_empty():
    assert answer("[output] fn a(n: int) { b(n) } [output] fn b(n: int) { a(n) }") == {"a": set(), "b": set()}


def test_an_equivalence_is_closed_within_its_own_recursion():
    found = answer(
        """
        [eqrel] fn same(a: int, b: int) { a == 1 and b == 2 or same(2, 1) and a == 2 and b == 3 }
        [output] fn like_three(n: int) { same(3, n) }
        """
    )
    assert found == {"like_three": {(1,), (2,), (3,)}}


@pytest.mark.parametrize(
    ("test", "last"),
    [
        ("not k > 5", 5),
        ("forall(|v: int| link(_, v), v + 1 > k)", 2),
        ("not exists(|v: int| (v == k * 2 or v == k * 3) and v == 12)", 3),
        ("forall(|v = range(0, k)| v * v < 10 or v == 4)", 5),
        (
            "forall(|a: int, b: int| link(a, b), exists(|c = range(k, 7)| c > a + b - 4 and not c * 2 == k))",
            6,
        ),
        ("not exists(|a: int, b: int| link(a, b) and (a + b == k or a * b == k) and k > 3)", 4),
        ('forall(|s: str| s in ["é", "éé€"], s.len() + 2 > k or not s.matches("é.+"))', 4),
    ],
)
def test_negation_of_values_that_come_from_the_recursion(test, last):
    assert values(f"k == 0 or p(k - 1) and {test}") == set(range(last + 1))


def test_names_that_datalog_reserves():
    text = (
        "[output] fn match(count: int, nil: int, t: int) { count == 1 and nil == count + 1 and t == nil * 2 }"
    )
    assert answer(text) == {"match": {(1, 2, 4)}}


@pytest.mark.parametrize("evaluate", [LANGUAGE.reference, LANGUAGE.optimized])
@pytest.mark.parametrize("without", [frozenset(), ALL_OFF])
def test_an_endless_predicate_stops_at_the_limit(evaluate, without):
    with pytest.raises(LimitReached):
        evaluate(parsed("[output] fn up(n: int) { n == 0 or up(n - 1) }"), Context(without, fuel=200))
