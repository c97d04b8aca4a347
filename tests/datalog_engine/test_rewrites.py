"""Each rewrite does what it is for, and holds back where it would be wrong or slow."""

import pytest
from datalog_engine_runs import answer, declared, expected, run

EQREL = ".decl q(x: number, y: number) eqrel\n"
INLINE = ".decl v(x: number, y: number) inline\n"
PATHS = "e(1, 2). e(2, 3). e(3, 1). e(4, 5). p(x, y) :- e(x, y). p(x, z) :- e(x, y), p(y, z). "


@pytest.mark.parametrize(
    ("switch", "fires", "source"),
    [
        ("copy-rules", True, declared("a(x) :- b(x). b(x) :- a(x). o(1) :- !a(1).", a=1, b=1, o=1)),
        ("copy-rules", True, EQREL + declared("q(1, 2). o(x, y) :- q(x, y).", o=2)),
        ("copy-rules", False, EQREL + declared("e(1, 2). q(x, y) :- e(x, y). o(x) :- q(x, 1).", e=2, o=1)),
        ("copy-rules", False, declared("e(1, 2). e(3, 3). o(x, x) :- e(x, x).", e=2, o=2)),
        ("inlining", True, INLINE + declared("e(0). e(2). v(x, 4 / x) :- e(x). o(x) :- v(x, _).", e=1, o=1)),
        (
            "inlining",
            True,
            INLINE + declared("e(1). e(2). v(x, x) :- e(x). o(x, y) :- v(x, y), !v(y, 1).", e=1, o=2),
        ),
        ("inlining", False, INLINE + declared("v(1, 2). v(x, y) :- v(y, x). o(x) :- v(x, 1).", o=1)),
        ("independent-parts", True, declared("e(1). e(2). o(x) :- e(x), e(y), y > 1.", e=1, o=1)),
        ("independent-parts", True, declared("o(0). o(x + 1) :- o(x), x < 5, o(y), y % 2 = 0.", o=1)),
        ("independent-parts", False, declared("e(1). e(2). o(x) :- e(x), e(y), y > x.", e=1, o=1)),
        ("magic-sets", True, declared(PATHS + "o(y) :- p(1, y). o(x) :- p(x, 5).", e=2, p=2, o=1)),
        ("magic-sets", True, declared(PATHS + "s(4). o(y) :- s(x), p(x, y).", e=2, p=2, s=1, o=1)),
        ("magic-sets", False, declared(PATHS + "o(y) :- p(1, y), !p(y, 5).", e=2, p=2, o=1)),
        ("magic-sets", False, declared("p(3). p(x) :- p(y), x = y - 1, x > 0. o(1) :- p(1).", p=1, o=1)),
    ],
)
def test_where_a_rewrite_applies(switch, fires, source):
    assert (switch in run(source)[1].fired) == fires
    assert answer(source) == expected(source) != {"o": []}


def work(source, **settings):
    outcome, context = run(source, **settings)
    assert outcome.status == "ok"
    return context.work


def test_an_unused_endless_relation_is_never_derived():
    assert answer(declared("n(0). n(x + 1) :- n(x). o(1).", n=1, o=1), fuel=100) == {"o": [[1]]}


def test_a_sum_in_an_atom_is_joined_from_either_side():
    source = declared("o(0, 0). o(1, 1). o(n + 1, a + b) :- o(n, a), o(n - 1, b), n < 300.", o=2)
    assert work(source) * 10 < work(source, without=["join-ordering", "native"])


def test_an_aggregate_is_computed_once_for_each_group():
    source = declared("e(x % 2, x) :- x = range(0, 200). o(x, count : e(g, _)) :- e(g, x).", e=2, o=2)
    assert max(work(source, tier=tier) for tier in ("auto", "compiled", "native")) < 2000


def test_magic_sets_leave_a_heavily_recursive_rule_alone():
    source = declared(
        "n(range(0, 5)). t(x, y, z, y) :- n(x), n(y), n(z), y >= x."
        "t(x, y, z, v) :- t(x - 1, y, z, a), t(y - 1, z, x, b), t(z - 1, x, y, c), t(a, b, c, v), y < x."
        "o(v) :- t(_, 1, _, v).",
        n=1,
        t=4,
        o=1,
    )
    assert work(source, without=["native"]) == work(source, without=["native", "magic-sets"])
