import pytest
from datalog_cases import LANGUAGE, answer, read, refusal, run

from twinrun.reference import datalog as reference

NUMBERS = ".decl e(a: number, b: number)\n.decl p(a: number)\n.output p\ne(1, 2). e(1, 3). e(2, 3).\n"
SYMBOLS = '.decl s(a: symbol)\n.decl p(a: symbol)\n.output p\ns("b"). s("ab"). s("B"). s("é").\n'


def test_paths_that_avoid_a_blocked_node():
    text = """
        .type Node <: symbol
        .decl edge(from: Node, to: Node)
        .decl blocked(node: Node)
        .decl path(from: Node, to: Node)
        .output path
        edge("a", "b"). edge("b", "a"). edge("b", "c"). blocked("c").
        path(x, y) :- edge(x, y).
        path(x, z) :- path(x, y), edge(y, z), !blocked(z), x != z.
    """
    assert answer(text) == {"path": [("a", "b"), ("b", "a"), ("b", "c")]}


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("2147483647 + 1", [-2147483648]),
        ("-2147483648 - 1", [2147483647]),
        ("65536 * 65536", [0]),
        ("-(-2147483648)", [-2147483648]),
        ("-2147483648 / -1", [-2147483648]),
        ("-7 / 2", [-3]),
        ("7 / -2", [-3]),
        ("-7 % 2", [-1]),
        ("7 % -2", [1]),
        ("1 / 0", []),
        ("1 % 0", []),
        ("2 ^ 31", [-2147483648]),
        ("2 ^ 3 ^ 2", [512]),
        ("-2 ^ 2", [-4]),
        ("2 ^ -1", [0]),
        ("(-1) ^ -3", [-1]),
        ("0 ^ -1", []),
        ("1 + 2 * 3 - 4 - 1", [2]),
        ("0x1F + 0b11", [34]),
        ("min(3, 1, 2) + max(3, 7)", [8]),
        ("as(3, number)", [3]),
        ('strlen("é日")', [5]),
        ("range(1, 4)", [1, 2, 3]),
        ("range(4, 1)", [2, 3, 4]),
        ("range(2, 2)", []),
        ("range(0, 5, 2)", [0, 2, 4]),
        ("range(0, 5, -1)", []),
        ("range(3, 5, 0)", [3]),
        ("range(2147483645, 2147483647, 3)", [2147483645]),
        ("count : e(9, _)", [0]),
        ("sum x : e(9, x)", [0]),
        ("min x : e(9, x)", []),
        ("max x : e(9, x)", []),
        ("count : e(_, _)", [3]),
        ("sum x : e(x, _)", [4]),
        ("sum x : { e(x, _), e(_, _) }", [3]),
        ("sum x : { e(x, y), e(_, y) }", [4]),
        ("count : { e(_, x), !e(x, _) }", [2]),
        ("max x + y : e(x, y)", [5]),
        ("sum 2147483647 : e(1, _)", [-2]),
        ("max n : { e(x, _), n = count : e(x, _) }", [2]),
    ],
)
def test_terms(term, values):
    assert answer(f"{NUMBERS}p({term}).") == {"p": values}


@pytest.mark.parametrize(
    ("rules", "values"),
    [
        ("p(X) :- e(X, _).", [1, 2]),
        ("p(x), p(y) :- e(x, y).", [1, 2, 3]),
        ("p(x) :- e(x, 2) ; e(2, x).", [1, 3]),
        ("p(y) :- e(x, y), (x = 2 ; y = 2, false).", [3]),
        ("p(y) :- e(x, y), !(x = 2 ; y = 3).", [2]),
        ("p(y) :- e(_, y), !e(y, _).", [3]),
        ("p(x) :- e(x, x + 1).", [1, 2]),
        ("p(x) :- e(x, x).", []),
        ("p(z) :- z = y + 1, 2 * x = y, e(x, 3).", [3, 5]),
        ("p(1) :- true. p(2) :- false. p(3) :- !e(3, 3).", [1, 3]),
        ("p(n) :- e(x, _), n = count : e(x, _).", [1, 2]),
        ("p(x) :- 3 = max y : e(x, y).", [1, 2]),
        ("p(x) :- e(x, y), y = range(0, 3).", [1]),
        ("p(0). p(x + 1) :- p(x), x < 3.", [0, 1, 2, 3]),
        (".decl small(a: number) inline\nsmall(x) :- x < 3. p(y) :- e(_, y), small(y).", [2]),
        (".decl small(a: number) inline\nsmall(x) :- x < 3. p(y) :- e(_, y), !small(y).", [3]),
        (".decl yes()\nyes() :- e(1, _). p(1) :- yes(). p(2) :- !yes().", [1]),
    ],
)
def test_rules(rules, values):
    assert answer(NUMBERS + rules) == {"p": values}


@pytest.mark.parametrize(
    ("rules", "values"),
    [
        ('p(x) :- s(x), x < "b".', ["B", "ab"]),
        ("p(max x : s(x)).", ["é"]),
        ('p(min("b", "ab")).', ["ab"]),
        ('p(cat(x, "-", x)) :- s(x), strlen(x) = 2.', ["ab-ab", "é-é"]),
        ('p(x) :- s(x), match("a?b", x).', ["ab", "b"]),
        ('p(x) :- s(x), !match(".", x).', ["ab"]),
        ('p(x) :- s(x), match("(", x).', []),
    ],
)
def test_symbols(rules, values):
    assert answer(SYMBOLS + rules) == {"p": values}


def test_an_eqrel_is_closed_over_the_values_in_it():
    text = ".decl same(a: number, b: number) eqrel\n.output same\nsame(1, 2). same(3, 2). same(7, 7)."
    assert answer(text)["same"] == [*[(a, b) for a in (1, 2, 3) for b in (1, 2, 3)], (7, 7)]


def test_printsize_gives_a_count():
    assert answer(f"{NUMBERS}.printsize e") == {"p": [], "e": 3}


@pytest.mark.parametrize(
    ("rule", "column", "message"),
    [
        ("p(z) :- e(x, y).", 3, "variable z in the head is not bound by the body"),
        ("p(x) :- e(x, _), !e(x, y).", 24, "variable y is not bound"),
        ("p(x) :- e(x, _), x < y.", 22, "variable y is not bound"),
        ("p(x) :- e(x, _) ; e(y, _).", 3, "variable x in the head is not bound"),
        ("p(_) :- e(_, _).", 3, "variable _ in the head is not bound"),
        ("p(x) :- 1 = count : e(x, _).", 13, "variable x is used outside this count"),
        ("p(x) :- e(x, _), !p(x).", 19, "p depends on itself through this negation"),
        ("p(n) :- n = count : p(_).", 21, "p depends on itself through this aggregate"),
        ("e(x, x) :- p(x). p(x) :- p(x), !e(x, _).", 33, "p depends on itself through this negation"),
        ("p(x) :- e(x).", 9, "e has 2 column(s), not 1"),
        ("p(1, 2).", 1, "p has 1 column(s), not 2"),
        ('p("a").', 1, "this is a symbol, but a number is needed"),
        ('p(x) :- e(x, _), x < "a".', 22, "this is a symbol, but a number is needed"),
        ("p(strlen(x)) :- e(x, _).", 10, "x is a number, but a symbol is needed"),
        ("p(x) :- ee(x, _).", 9, "ee is not declared"),
        (".decl p(a: number)", 7, "p is declared twice"),
        (".decl q(a: Numbr)", 12, "the type Numbr is not declared"),
        (".decl q(a: number) eqrel", 7, "must have two columns of one type"),
        (".type T = number | symbol", 7, "mixes numbers and symbols"),
        (".type T = T", 7, "is defined by itself"),
        (".output q", 9, "q is not declared"),
    ],
)
def test_an_invalid_program_is_rejected_with_the_position(rule, column, message):
    said = refusal(NUMBERS + rule)
    assert said.startswith(f"test.dl:5:{column}: ")
    assert message in said


def test_subtypes_with_no_value_in_common_join_only_through_a_cast():
    types = ".type A <: number\n.type B <: number\n.decl a(x: A)\n.decl b(x: B)\n.output b\na(1).\n"
    assert "convert it with as()" in refusal(f"{types}b(x) :- a(x).")
    assert answer(f"{types}b(as(x, B)) :- a(x).") == {"b": [1]}


@pytest.mark.parametrize("evaluate", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"])
def test_an_endless_relation_reaches_the_limit(evaluate):
    assert run(read("p(0). p(Y) :- p(X), Y = X + 1."), evaluate, fuel=10_000).status == "limit"
    assert run(read("p(a). p(cat(X, X)) :- p(X)."), evaluate).status == "limit"


def test_the_row_limit_holds_without_fuel(monkeypatch):
    monkeypatch.setattr(reference, "MAX_ROWS", 100)
    assert run(read("p(X) :- X = range(0, 2147483647).")).status == "limit"
