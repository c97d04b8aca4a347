"""Theories, higher order and constraints: what the two engines answer, and what is refused."""

import json
from collections import Counter
from functools import cache

import pytest
from unify_while_cases import generated, outcome, read

import twinrun
from twinrun.builtin.unify import LANGUAGE
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.generators.unify import workloads
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected
from twinrun.languages.unify.extended import ExtendedProblem, Unifier, Unifiers
from twinrun.languages.unify.syntax import Atom
from twinrun.model.law import NotApplicable, Trial

ENGINES = ["reference", "optimized"]
C, AC = ":- commutative(f). ", ":- ac(p). "


def unifiers(text, engine):
    return twinrun.evaluate("unify", text, engine)["value"].get("unifiers", [])


def symptom(text, members, engine="reference"):
    """Of an answer that is written as bindings, with any constraints under "where"."""
    problem = read(LANGUAGE, text)
    members = [
        {"bindings": {k: v for k, v in each.items() if k != "where"}, "constraints": each.get("where", [])}
        for each in members
    ]
    given = Outcome("ok", LANGUAGE.from_json(problem, {"unifiable": bool(members), "unifiers": members}))
    return LANGUAGE.compare(problem, outcome(getattr(LANGUAGE, engine), problem), given).symptom


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("text", "count"),
    [
        (C + "f(a, b) = f(X, Y).", 2),
        (C + "f(X, Y) = f(Y, X).", 1),
        (C + "f(a, b) = f(_, _).", 1),
        (C + "f(a, f(b, c)) = f(f(a, b), c).", 0),
        (AC + "p(X, Y) = p(a, p(b, c)).", 6),
        (AC + "p(X, Y) = p(Z, W).", 7),
        (AC + "p(X, a) = p(Y, b).", 2),
        (AC + "p(X, X) = p(Y, Z).", 5),
        (AC + "p(X, p(Y, Z)) = p(U, V).", 25),
        (AC + "p(X, X) = p(a, b).", 0),
        (AC + "X = p(X, a).", 0),
        ("forall x, y: F(x) = g(y, x).", 0),
        ("forall x: F(x) = g(F(x)).", 0),
        ("forall x: X = x.", 0),
        ("forall x: F(x) = x. F(a) = x.", 0),
        ("F(a) = g(a, a).", 4),
        ("{E > F, F > E}.", 0),
        ("{X > 0}. X = a.", 0),
        ("{X - X = 0}. X = 1.0.", 0),
        ("{X > Y}. f(X) = f(Y).", 0),
    ],
)
def test_numbers_of_unifiers(engine, text, count):
    assert len(unifiers(text, engine)) == count


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("text", "bindings"),
    [
        (C + "f(X, Y) = f(Y, X).", {}),
        ("forall x, y: F(x, y) = g(y, x).", {"F": r"\x, y. g(y, x)"}),
        ("forall x, y: F(x) = h(G(x, y)).", {"F": r"\x. h(_1(x))", "G": r"\x, y. _1(x)"}),
        ("forall x, y: F(x, y) = F(y, x).", {"F": r"\x, y. _1"}),
        ("forall x, y, z: F(z, x) = F(z, y).", {"F": r"\x, y. _1(x)"}),
        ("forall y: F(y) = g(x, y).", {"F": r"\y. g(x, y)"}),
        ("{A + B = 10, A - B = 4}.", {"A": "7", "B": "3"}),
        ("{2 * X -1 = 0}. Y = f(X).", {"X": "1r2", "Y": "f(1r2)"}),
        ("{X >= Y, Y >= Z, Z >= X, X + Y + Z = 1}.", {"X": "1r3", "Y": "1r3", "Z": "1r3"}),
        ("X = 2r4. X = 1r2.", {"X": "1r2"}),
    ],
)
def test_single_unifiers(engine, text, bindings):
    assert unifiers(text, engine) == [{"bindings": bindings}]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("text", "members", "expected"),
    [
        (AC + "p(X, a) = p(Y, b).", [{"X": "b", "Y": "a"}, {"X": "p(b, V)", "Y": "p(a, V)"}], ""),
        (AC + "p(X, a) = p(Y, b).", [{"X": "b", "Y": "a"}], "loses a unifier"),
        (AC + "p(X, a) = p(Y, b).", [{"X": "p(b, V)", "Y": "p(a, W)"}], "not a unifier"),
        (C + "f(X, Y) = f(Y, X).", [{"X": "Y"}, {}], ""),
        (C + "f(X, Y) = f(Y, X).", [{"X": "Y"}], "not most general"),
        (C + "X = f(X, a).", [{"X": "f(X, a)"}], "accepts a cycle"),
        (C + "f(X, a) = f(a, b).", [], "misses a unifier"),
        ("forall x, y: F(x) = h(G(x, y)).", [{"F": r"\u. h(K(u))", "G": r"\u, v. K(u)"}], ""),
        ("forall x, y: F(x) = h(G(x, y)).", [{"F": r"\u. h(K)", "G": r"\u, v. K"}], "not most general"),
        ("forall x, y: F(x, y) = G(y, x).", [{"F": "G"}], "not a unifier"),
        ("forall x: F(x) = G(x).", [{"F": "G"}], ""),
        ("F(a) = a.", [{"F": r"\x. x"}], "loses a unifier"),
        ("F(a) = g(X, b).", [{"F": r"\y. g(y, b)", "X": "a"}], ""),
        ("F(a) = g(X, b).", [{"F": r"\y. g(y, b)"}], "not a unifier"),
        ("F(a) = G(b).", [{"where": ["G(b) = F(a)"]}], ""),
        ("F(a) = G(b).", [{}], "not a unifier"),
        ("F(a) = g(X).", [{"where": ["F(a) = g(X)"]}], "leaves a constraint that is not solved"),
        ("{X = Y + 1, Y > 0}.", [{"where": ["Y = X - 1", "X > 1"]}], ""),
        ("{X = Y + 1, Y > 0}.", [{"where": ["Y = X - 1", "X >= 1"]}], "not a unifier"),
        ("{X = Y + 1, Y > 0}.", [{"X": "2", "Y": "1"}], "not most general"),
        ("{X >= Y, Y >= X}.", [{"X": "Y"}], ""),
        ("{X > _ + 1, Y > 0}.", [{"where": ["Y > Z", "Z > 0"]}], ""),
    ],
)
def test_sets_are_compared_by_their_instances(engine, text, members, expected):
    assert symptom(text, members, engine) == expected


def test_three_variables_against_three_are_within_the_default_fuel():
    assert len(unifiers(AC + "p(A, p(B, C)) = p(X, p(Y, Z)).", "optimized")) == 265


@pytest.mark.parametrize("engine", ENGINES)
def test_what_cannot_be_solved_outright_stays(engine):
    assert unifiers("F(a) = G(b).", engine) == [{"bindings": {}, "constraints": ["F(a) = G(b)"]}]
    assert len(unifiers("{X = Y + 1, Y > 0}.", engine)[0]["constraints"]) == 2
    assert unifiers("F(a) = g(X, b).", engine) == [{"bindings": {"F": r"\x. g(_1(x), b)", "X": "_1(a)"}}]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "text",
    [
        "F(f(a)) = f(F(a)).",
        "F(a) = g(F(a), F(a)).",
        AC + "p(A, p(B, p(C, p(D, E)))) = p(V, p(W, p(X, p(Y, Z)))).",
        C + workloads.doubling(60),
        "forall x: F(x) = g(x, x). X = " + "F(" * 60 + "a" + ")" * 60 + ".",
        "{X0 > 0}. " + workloads.doubling(60),
    ],
    ids=lambda text: text[:30],
)
def test_a_search_that_explodes_is_a_limit(engine, text):
    assert twinrun.evaluate("unify", text, engine, fuel=50_000)["status"] == "limit"


def test_a_search_ends_without_fuel_too(monkeypatch):
    monkeypatch.setattr("twinrun.languages.unify.budget.DEFAULT_FUEL", 20_000)
    assert outcome(LANGUAGE.optimized, read(LANGUAGE, "F(f(a)) = f(F(a)).")).status == "limit"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- idempotent(f).", "1:4: unexpected 'idempotent('; expected commutative(NAME) or ac(NAME)"),
        (":- ac(X).", "1:7: unexpected 'X'; expected the name of a symbol"),
        (":- ac(p). :- commutative(p).", "1:26: p is already declared ac"),
        (":- ac('.').", "1:7: '.' makes lists"),
        ("X = p(a, b, c).\n:- ac(p).", "1:5: p is declared ac, so it takes 2 arguments, not 3"),
        (":- ac(p).\nF(a) = b.", "2:1: this problem mixes higher-order terms with commutative or ac symbols"),
        ("{X > 0}.\n:- ac(p).", "2:1: this problem mixes commutative or ac symbols with constraints"),
        ("forall x: X = 1r2.", "1:15: this problem mixes constraints with higher-order terms"),
        ("F(a) = F(a, b).", "1:8: F must always have the same number of arguments"),
        ("F(a) = F.", "1:8: F must always have the same number of arguments"),
        ("forall x, x: a = a.", "1:11: x is bound twice"),
        ("forall X: a = a.", "1:8: unexpected 'X'; expected a name in lower case"),
        ("x(a) = b. forall x: x(a) = b.", "1:21: the bound name x cannot take arguments"),
        ("{X * (Y + 1) = 2}.", "1:4: this product is not linear"),
        ("{X > 0.5}.", "1:6: a constraint takes no floats"),
        ("{X > a}.", "1:6: unexpected 'a'; expected a variable, an integer or a rational"),
        ("{X}.", "1:3: unexpected '}'; expected one of"),
        ("{X = 1r0}.", "1:6: this rational divides by zero"),
        ("{X = " + "(" * 300, "1:257: this expression is nested more than"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(Rejected) as caught:
        read(LANGUAGE, text)
    assert str(caught.value).startswith(f"test:{message}")


@pytest.mark.parametrize("text", ["forall = forall(x).", '{"a":-1} = X.', "{} = X.", "ac(p) = r2."])
def test_what_looks_like_an_extension_is_still_plain(text):
    assert not isinstance(read(LANGUAGE, text), ExtendedProblem)
    assert read(LANGUAGE, f":- ac(q). {text}").equations == read(LANGUAGE, text).equations


@pytest.mark.parametrize(
    ("member", "message"),
    [
        ({"F": "a"}, "expected a unifier"),
        ({"bindings": {"F": "a"}}, "F has 1 arguments in one place, and 0 in another"),
        ({"bindings": {"F": r"\x a"}}, "the binding of F is malformed"),
        ({"bindings": {}, "constraints": "F(a) = G(b)"}, "a list of texts"),
        ({"bindings": {}, "constraints": ["F(a)"]}, "expected '='"),
    ],
)
def test_malformed_answers_are_explained(member, message):
    with pytest.raises(ValueError, match=message):
        LANGUAGE.from_json(read(LANGUAGE, "F(a) = a."), {"unifiable": True, "unifiers": [member]})


def test_the_ast_has_nodes_for_the_new_syntax():
    (equation,) = LANGUAGE.ast(read(LANGUAGE, "forall x: F(x) = a."))["equations"]
    assert (equation["node"], equation["names"]) == ("Forall", ["x"])
    assert equation["left"] == {"node": "Apply", "name": "F", "args": [{"node": "Bound", "value": "x"}]}
    (constraint,) = json.loads(json.dumps(LANGUAGE.ast(read(LANGUAGE, "{X < 1r2}."))))["equations"]
    assert constraint["right"] == {"node": "Rational", "numerator": 1, "denominator": 2}


def test_released_features_give_and_reduce_to_plain_problems_only():
    for seed in range(200):
        choices = SeededChoices(seed)
        problem = LANGUAGE.generate(choices, swarm(choices, LANGUAGE.default_features()), 1)
        variants = [problem, *(LANGUAGE.steps(problem) if seed < 3 else ())]
        assert not any(isinstance(each, ExtendedProblem) for each in variants)


@cache
def extended(count):
    return [problem for problem in generated(LANGUAGE, count) if isinstance(problem, ExtendedProblem)]


def test_each_extension_is_solvable_about_half_the_time():
    cases, solvable = Counter(), Counter()
    for problem in extended(1000):
        for feature in LANGUAGE.features_of(problem) & LANGUAGE.later:
            cases[feature] += 1
            solvable[feature] += LANGUAGE.nontrivial(
                problem, outcome(LANGUAGE.optimized, problem, fuel=20_000)
            )
    assert all(0.3 <= solvable[feature] / cases[feature] <= 0.7 for feature in LANGUAGE.later)


def too_special(problem, members):
    return [
        Unifier({x: Atom("z") if x not in problem.arities else t for x, t in each.bindings.items()})
        for each in members
    ]


FAULTS = {
    "unifies": lambda problem, members: [Unifier({})] if members else [],
    "most-general": too_special,
    "sides-swap": lambda problem, members: members if str(problem.sides[0]) < str(problem.sides[1]) else [],
    "equations-reorder": lambda problem, members: (
        members if problem.sides[0] == min(problem.sides[::2], key=str) else []
    ),
    "binds-forced-values": lambda problem, members: (
        members and [Unifier({}, tuple(each for each in problem.equations if hasattr(each, "relation")))]
    ),
}


@pytest.mark.parametrize(
    ("name", "extension"),
    [
        (name, extension)
        for name in FAULTS
        for extension in ("theories", "higher-order", "constraints")
        if name != "binds-forced-values" or extension == "constraints"
    ],
)
def test_each_law_holds_for_the_reference_and_catches_a_faulty_engine(name, extension):
    law = next(law for law in LANGUAGE.laws if law.name == name)
    problems = [problem for problem in extended(250) if problem.extension == extension]

    def right(problem):
        if (found := outcome(LANGUAGE.reference, problem, fuel=20_000)).status != "ok":
            raise NotApplicable
        return found

    def faulty(problem):
        return Outcome("ok", Unifiers(FAULTS[name](problem, right(problem).value.members), problem.variables))

    def breaches(run):
        for seed, problem in enumerate(problems):
            try:
                yield law.check(Trial(problem, run(problem), SeededChoices(seed), run, LANGUAGE.compare))
            except NotApplicable:
                continue

    assert set(breaches(right)) == {None}
    assert any(breaches(faulty))
