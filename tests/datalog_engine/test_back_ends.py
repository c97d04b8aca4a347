"""Every back end, and every switch turned off, gives the reference's answers."""

import pytest
from datalog_engine_runs import TIERS, answer, declared, expected, run

from twinrun.builtin.datalog import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.generators.datalog import workloads

EDGES = "".join(f"n({n})." for n in (0, 1, -1, 2, -2, 3, 7, -7, 31, 32, 46341, 2147483647, -2147483648))
SMALL = "".join(f"n({n})." for n in range(-3, 4))
WORDS = 'w("b"). w(""). w("é"). w("ab"). w("B"). w("😀"). w("Ａ").'
PROGRAMS = {
    **{op: declared(f"{EDGES} o(a, b, a {op} b) :- n(a), n(b).", n=1, o=3) for op in "+-*/%^"},
    "extremes": declared(f"{EDGES} o(-a, min(a, b), max(a, b)) :- n(a), n(b), a <= b.", n=1, o=3),
    "ranges": declared(f"{SMALL} o(a, b, s, x) :- n(a), n(b), n(s), x = range(a, b, s).", n=1, o=4),
    "ranges as tests": declared(
        f"{SMALL} t(a, b, s, x) :- n(a), n(b), n(s), n(x), x > -3."
        "o(a, b, s, x) :- t(a, b, s, x), x = range(a, b, s)."
        "o(a, b, 9, x) :- t(a, b, _, x), x = range(a, b).",
        n=1,
        t=4,
        o=4,
    ),
    "ranges at the ends": declared(
        "o(x) :- x = range(2147483645, -2147483648, -2147483647)."
        "o(x) :- x = range(2147483644, 2147483647, 2).",
        o=1,
    ),
    "solved sums": declared(
        f"{EDGES} q(1). q(-2147483648). o(1, x) :- n(x), q(x + 1). o(2, x) :- n(x), q(x - 1)."
        "o(3, x) :- n(x), q(3 - x). o(4, x) :- n(x), q(2 + x).",
        n=1,
        q=1,
        o=2,
    ),
    "aggregates": declared(
        f"{SMALL} e(a, b) :- n(a), n(b), a < b. o(a, 0, count : {{ e(a, b), e(b, _) }}) :- n(a)."
        "o(a, 1, sum b : e(a, b)) :- n(a). o(a, 2, min b : e(b, a)) :- n(a)."
        "o(a, 3, max b : e(b, _)) :- n(a).",
        n=1,
        e=2,
        o=3,
    ),
    "symbols": ".decl w(x: symbol) .decl o(x: symbol, y: symbol, n: number) .output o\n"
    f'{WORDS} o(x, max(y, "c"), strlen(x)) :- w(x), w(y), x < y.'
    "o(x, m, -1) :- w(x), m = min y : { w(y), y > x }.",
    "patterns": ".decl w(x: symbol) .decl o(x: symbol, y: symbol) .output o\n"
    f'{WORDS} w("."). w("("). o(x, "a") :- w(x), match("a?b", x). o(x, "b") :- w(x), !match(".", x).'
    'o(x, y) :- w(x), w(y), match(x, y). o(x, z) :- o(x, y), w(z), !match(y, max(z, "B")), match("é|", z).',
    "strata that alternate": ".decl w(x: symbol) .decl a(x: symbol) .decl b(x: symbol)\n"
    ".decl o(x: symbol) .output o\n"
    f'{WORDS} a(x) :- w(x), x > "a". b(cat(x, y)) :- a(x), w(y). o(x) :- b(x), !a(x), x < "c".',
    "eqrel in a recursion": ".decl q(x: number, y: number) eqrel\n"
    + declared(
        "q(0, 1). q(x + 2, y + 2) :- q(x, y), x < 6, y < 6. q(1, 4) :- q(6, 7). o(x, y) :- q(x, y).", o=2
    ),
    "no columns": declared("t(). u() :- t(), !f(). o() :- u(), o(). o() :- u().", t=0, f=0, u=0, o=0),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_edges_of_each_construct(name):
    wanted = expected(PROGRAMS[name])
    assert wanted["o"]
    for tier in TIERS:
        assert answer(PROGRAMS[name], tier=tier) == wanted, tier
    assert answer(PROGRAMS[name], without=["compilation", "native"]) == wanted


@pytest.mark.parametrize("switch", LANGUAGE.switches)
def test_a_switch_can_be_turned_off(switch):
    is_native = "native" in switch or switch in (
        "bitmaps",
        "bulk-facts",
        "grouping",
        "projection",
        "generic-join",
    )
    tier = "native" if is_native else "compiled" if switch == "compilation" else "auto"
    firings = 0
    for seed in range(1000):
        program = LANGUAGE.generate(SeededChoices(seed), frozenset(LANGUAGE.features) - {"invalid"}, 1)
        outcome, context = run(program, tier, fuel=LANGUAGE.fuel)
        if outcome.status == "ok" and switch in context.fired:
            plain, context = run(program, tier, without=[switch])
            assert switch not in context.fired
            assert LANGUAGE.to_json(plain.value) == LANGUAGE.to_json(outcome.value) == expected(program)
            if (firings := firings + 1) == 10:
                return
    pytest.fail(f"{switch} fired only {firings} times")


@pytest.mark.parametrize("without", [["semi-naive"], ["indexes"], ["join-ordering", "existence-checks"]])
def test_machine_code_runs_unoptimized_plans(without):
    program = workloads.points_to(15).program("output")
    assert answer(program, tier="native", without=without) == expected(program)


@pytest.mark.parametrize(
    "instance",
    [
        workloads.random_closure(150),
        workloads.same_generation(300),
        workloads.points_to(200),
        workloads.scattered_chains(600),
    ],
    ids=lambda instance: instance.result,
)
def test_tables_of_the_usual_size_agree_with_python(instance):
    program = instance.program("output")
    wanted = set(run(program, without=["native"])[0].value[instance.result])
    for without in ([], ["bitmaps"]):
        outcome, context = run(program, without=without)
        rows = outcome.value[instance.result]
        assert "native" in context.fired
        assert (len(rows), set(rows)) == (len(wanted), wanted)


def test_a_small_program_is_not_compiled():
    assert not run(workloads.chain_closure(10).program())[1].fired & {"compilation", "native"}


def test_a_small_input_that_explodes_goes_native_within_one_rule():
    source = declared("n(range(0, 100)). o(a + b + c) :- n(a), n(b), n(c).", n=1, o=1)
    outcome, context = run(source)
    assert set(outcome.value["o"]) == {(total,) for total in range(298)}
    assert {"handover", "compilation", "native"} <= context.fired


def test_a_recursion_that_matches_goes_native():
    source = '.decl o(x: symbol, n: number) .output o o("a", 0). o("b", 0). '
    outcome, context = run(source + 'o(x, n + 1) :- o(x, n), n < 100000, match("a+", x).')
    assert set(outcome.value["o"]) == {("b", 0), *[("a", n) for n in range(100_001)]}
    assert "native" in context.fired


def test_text_in_a_symbol_never_becomes_code():
    source = r"""p("\"); raise SystemExit #"). p("{0} %s"). o(X) :- p(X), X != "'''"."""
    assert answer(source, tier="compiled") == answer(source, tier="native") == expected(source)
