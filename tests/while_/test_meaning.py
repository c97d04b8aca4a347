from functools import partial

import pytest
from unify_while_cases import generated, outcome, read, switch_subsets

from twinrun.builtin.while_ import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.generators.while_ import workloads
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome
from twinrun.model.law import NotApplicable, Trial
from twinrun.reference.while_.loops import least_fixed_point

ENGINES = {"reference": LANGUAGE.reference, "optimized": LANGUAGE.optimized}
BY_FIXED_POINT = partial(LANGUAGE.reference, loop=least_fixed_point)
on_both_engines = pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)


def run(engine, text, **settings):
    with headroom():
        return outcome(engine, read(LANGUAGE, text), **settings)


@on_both_engines
@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("skip", {}),
        ("x = y + 1", {"x": 1, "y": 0}),
        ('// input: {"k": 4, "unused": 9}\nx = (1 + 2) * k', {"k": 4, "unused": 9, "x": 12}),
        ("if (1 < 1) then { a = 1 } else { b = 2 }", {"a": 0, "b": 2}),
        ("f = 1; while (n < 25) do { n = n + 1; f = f * n }", {"f": 15511210043330985984000000, "n": 25}),
        ("None = 1; fuel = 2; v0 = 3; run = None + fuel", {"None": 1, "fuel": 2, "v0": 3, "run": 3}),
    ],
)
def test_final_states(engine, text, state):
    assert run(engine, text, fuel=100) == Outcome("ok", state)


@on_both_engines
@pytest.mark.parametrize(
    ("text", "fuel", "kind"),
    [
        ("while (true) do { skip }", 100, "fuel"),
        ("while (i < 10) do { i = i + 1 }", 9, "fuel"),
        ("while (i < 10) do { i = i + 1 }", 10, ""),
        ("x = 2; while (true) do { x = x * x }", None, "integer size"),
        ("x = 2;" + "x = x * x;" * 40, 100, "integer size"),
        ("x = 1; while (true) do { x = x + x; x = x + x }", 10_000, "integer size"),
        (
            "x = 2; while (true) do { j = 0; while (j < 1) do { y = x * x; j = 1 }; x = y }",
            100,
            "integer size",
        ),
        (f'// input: {{"x": {"9" * 4000}}}\nwhile (i < 0) do {{ y = x * x }}', 100, ""),
    ],
    ids=lambda value: str(value)[:30],
)
def test_limits(engine, text, fuel, kind):
    assert run(engine, text, fuel=fuel).kind == kind


def test_integers_beyond_pythons_digit_limit_print_and_read_back():
    case = read(LANGUAGE, "x = -1; while (i < 5000) do { x = x * 10; i = i + 1 }")
    state = outcome(LANGUAGE.optimized, case).value
    text = "".join(LANGUAGE.render(case, state))
    assert text == f'{{"i": 5000, "x": -1{"0" * 5000}}}\n'
    assert LANGUAGE.read_printed(case, text).value == state
    assert "x is 0, not -1000" in LANGUAGE.compare(case, Outcome("ok", state), Outcome("ok", {})).detail


@on_both_engines
@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        (workloads.straight_line(3000), "x3000", 3001),
        (workloads.nested_loops(50), "passes", 3),
        (workloads.nested_loops(240), "passes", 3),
        ("if (x < 0) then { skip } else { " * 490 + "x = 7" + " }" * 490, "x", 7),
        ("y = " + "1 - (" * 490 + "x + 5" + ")" * 490, "y", 5),
        ("while (" + "!" * 490 + "x < 2) do { x = x + 1 }", "x", 2),
    ],
    ids=["long", "50 loops", "240 loops", "branches", "parentheses", "negations"],
)
def test_long_and_deep_programs(engine, text, name, value):
    assert run(engine, text, fuel=1000).value[name] == value


def test_any_switches_may_be_off_in_either_tier():
    subsets = switch_subsets(LANGUAGE)
    for index, case in enumerate(generated(LANGUAGE, 20 * len(subsets))):
        expected = outcome(LANGUAGE.reference, case, fuel=LANGUAGE.fuel)
        for tier in ("auto", "outlined"):
            settings = {"fuel": LANGUAGE.fuel, "without": subsets[index % len(subsets)], "tier": tier}
            actual = outcome(LANGUAGE.optimized, case, **settings)
            assert (actual.status, actual.value) == (expected.status, expected.value), LANGUAGE.show(case)


def test_the_two_definitions_of_a_loop_agree():
    compared = 0
    with headroom():
        for case in generated(LANGUAGE, 400):
            expected = outcome(BY_FIXED_POINT, case, fuel=300)
            if expected.status == "ok" and "while" in LANGUAGE.features_of(case):
                assert outcome(LANGUAGE.reference, case, fuel=300) == expected
                compared += 1
    assert compared > 100


@pytest.mark.parametrize("law", LANGUAGE.laws, ids=lambda law: law.name)
def test_each_law_holds_for_the_reference_and_catches_an_engine_that_counts_nodes(law):
    def right(case):
        if (found := outcome(LANGUAGE.reference, case, fuel=LANGUAGE.fuel)).status != "ok":
            raise NotApplicable
        return found

    def faulty(case):
        return Outcome("ok", right(case).value | {"x": len(case.nodes)})

    def breaches(engine):
        for seed, case in enumerate(generated(LANGUAGE, 80)):
            try:
                yield law.check(Trial(case, engine(case), SeededChoices(seed), engine, LANGUAGE.compare))
            except NotApplicable:
                continue

    with headroom():
        assert set(breaches(right)) == {None}
        assert any(breaches(faulty))


@pytest.mark.parametrize("claim", LANGUAGE.claims, ids=lambda claim: claim.id)
def test_workloads_have_the_answers_that_their_claims_expect(claim):
    state = run(LANGUAGE.reference, claim.workload.build(20)).value
    assert claim.workload.check(20, state)
    assert not claim.workload.check(21, state)
