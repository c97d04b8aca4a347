from collections import Counter

import pytest
from unify_while_cases import generated, outcome, read

import twinrun
from twinrun.builtin.unify import LANGUAGE
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.generators.unify import workloads
from twinrun.languages.context import Context
from twinrun.languages.unify.extended import ExtendedProblem

ENGINES = ["reference", "optimized", "optimized@trail", "optimized@persistent"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("text", "bindings"),
    [
        ("", {}),
        ("f(X, g(Y)) = f(a, Z).", {"X": "a", "Z": "g(Y)"}),
        ("[H | T] = [1, 2, 3].", {"H": "1", "T": "[2, 3]"}),
        ('{"user": U, "role": "admin"} = {"role": R, "user": bob}.', {"U": "bob", "R": '"admin"'}),
        ("X = Y. Y = a.", {"X": "a", "Y": "a"}),
        ("Y = X. X = Y.", {"Y": "X"}),
        ("f(_, _) = f(a, b). X = _.", {}),
        ("X = f(_). Y = X.", {"X": "f(_1)", "Y": "f(_1)"}),
        ("'a' = a. 0.0 = -0.0. '.'(a, '[]') = [a].", {}),
        ("X = f(X).", None),
        ('X = f(Y). Y = [Z]. Z = {"k": X}.', None),
        ("f(X, Y, X) = f(g(X), g(Y), Y).", None),
        ("p(X, Y, X) = p(Y, a, b).", None),
        ("1 = 1.0.", None),
        ('1 = "1".', None),
        ("1 = '1'.", None),
        ("\"1\" = '1'.", None),
        ("f(a) = f(a, b).", None),
        ("f = f(a).", None),
        ("{} = [].", None),
        ('{"a": 1} = {"a": 1, "b": 2}.', None),
    ],
)
def test_answers(engine, text, bindings):
    expected = {"unifiable": False} if bindings is None else {"unifiable": True, "bindings": bindings}
    assert twinrun.evaluate("unify", text, engine) == {"status": "ok", "value": expected}


def test_any_switches_may_be_off_in_any_tier():
    for index, problem in enumerate(generated(LANGUAGE, 800)):
        without = swarm(SeededChoices(f"switches {index}"), list(LANGUAGE.switches))
        if (expected := outcome(LANGUAGE.reference, problem, fuel=LANGUAGE.fuel)).status == "limit":
            continue
        for tier in ("auto",) if isinstance(problem, ExtendedProblem) else ("auto", "trail", "persistent"):
            context = Context(without, tier)
            assert LANGUAGE.compare(problem, expected, LANGUAGE.optimized(problem, context)).result == "agree"
            assert not context.fired & without


def test_generated_problems_are_balanced_and_have_every_feature():
    counts = Counter()
    for problem in generated(LANGUAGE, 1000):
        counts.update(LANGUAGE.features_of(problem))
        counts["unifiable"] += LANGUAGE.nontrivial(
            problem, outcome(LANGUAGE.reference, problem, fuel=LANGUAGE.fuel)
        )
    assert 300 <= counts["unifiable"] <= 700
    assert min(counts[feature] for feature in LANGUAGE.features) >= 20


@pytest.mark.parametrize(
    ("text", "needs_check"),
    [
        ("X = f(X).", True),
        ("f(a, X) = f(b, g(X)).", True),
        ("X = f(a). X = f(Y). X = f(g(Y)).", True),
        ("X = f(Y, Y). Y = g(Z).", False),
        ("f(X) = g(f(X)).", False),
    ],
)
def test_cycles_count_even_behind_a_clash(text, needs_check):
    assert ("cycles" in LANGUAGE.features_of(read(LANGUAGE, text))) == needs_check


def test_the_reference_runs_out_of_fuel_on_doubling():
    assert outcome(LANGUAGE.reference, read(LANGUAGE, workloads.doubling(40)), fuel=10_000).status == "limit"


@pytest.mark.parametrize(("opening", "closing"), [("f(", ")"), ("[", "]"), ('{"k": ', "}")])
def test_nothing_recurses_on_deep_terms(opening, closing):
    def nested(core):
        return f"{opening * 5000}{core}{closing * 5000}"

    text = f"{nested('X')} = {nested('a')}.\nY = {nested('X')}.\n"
    problem = read(LANGUAGE, text)
    assert LANGUAGE.show(problem) == text
    assert "cycles" not in LANGUAGE.features_of(problem)
    assert LANGUAGE.ast(problem) is None
    for evaluate in (LANGUAGE.reference, LANGUAGE.optimized):
        assert LANGUAGE.to_json(outcome(evaluate, problem).value)["bindings"] == {"X": "a", "Y": nested("a")}


@pytest.mark.parametrize("claim", LANGUAGE.claims, ids=lambda claim: claim.id)
def test_workloads_have_the_answers_that_their_claims_expect(claim):
    for n in (3, 12, 30 if claim.id == "unify-ac" else 300):
        answer = LANGUAGE.to_json(outcome(LANGUAGE.optimized, read(LANGUAGE, claim.workload.build(n))).value)
        assert claim.workload.check(n, answer)
        assert not claim.workload.check(n + 1, answer)
