import json

import pytest
from unify_while_cases import generated, outcome, read

from twinrun.builtin.unify import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.generators.unify import workloads
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import tree_to_json
from twinrun.languages.unify.syntax import NOT_UNIFIABLE, Answer, Atom, Var
from twinrun.model.law import NotApplicable, Trial

PLAIN = LANGUAGE.default_features()


def foreign(problem, bindings):
    value = {"unifiable": bindings is not None, "bindings": bindings}
    return Outcome("ok", LANGUAGE.from_json(problem, value))


@pytest.mark.parametrize(
    ("text", "bindings", "symptom"),
    [
        ("X = Y.", {"Y": "X"}, ""),
        ("X = Y.", {"X": "_G1", "Y": "_G1"}, ""),
        ("X = Y.", {"X": "Y", "Y": "Y"}, ""),
        ("X = Y. Y = a.", {"X": "Y", "Y": "a"}, ""),
        ("X = f(_, _).", {"X": "f(_, _)"}, ""),
        ('X = {"a": 1, "b": 2}.', {"X": '{"b": 2, "a": 1}'}, ""),
        ("X = f(_, _).", {"X": "f(A, A)"}, "not most general"),
        ("X = Y.", {"X": "a", "Y": "a"}, "not most general"),
        ("X = Y.", {}, "not a unifier"),
        ("X = f(Y).", {"X": "f(Z)"}, "not a unifier"),
        ("X = 1.", {"X": "1.0"}, "not a unifier"),
        ("X = Y.", {"X": "Y", "Y": "X"}, "cyclic bindings"),
        ("X = Y.", None, "misses a unifier"),
        ("X = f(X).", {"X": "f(X)"}, "accepts a cycle"),
        ("a = b.", {}, "unifies what has no unifier"),
    ],
)
def test_answers_are_compared_up_to_renaming(text, bindings, symptom):
    problem = read(LANGUAGE, text)
    verdict = LANGUAGE.compare(problem, outcome(LANGUAGE.reference, problem), foreign(problem, bindings))
    assert (verdict.result, verdict.symptom) == ("disagree" if symptom else "agree", symptom)


def test_an_exponential_answer_is_printed_and_compared_as_a_graph():
    problem = read(LANGUAGE, workloads.doubling(200))
    found = outcome(LANGUAGE.optimized, problem)
    bindings = LANGUAGE.to_json(found.value)["bindings"]
    assert (bindings["X200"], bindings["Y200"]) == ("Y200", "f(Y199, Y199)")
    assert LANGUAGE.compare(problem, found, foreign(problem, bindings)).result == "agree"
    wrong = foreign(problem, bindings | {"Y0": "a"})
    assert LANGUAGE.compare(problem, found, wrong).symptom == "not most general"


def test_every_form_of_an_answer_reads_back():
    for problem in generated(LANGUAGE, 300, PLAIN):
        found = outcome(LANGUAGE.reference, problem)
        forms = [
            Outcome("ok", LANGUAGE.from_json(problem, json.loads(json.dumps(LANGUAGE.to_json(found.value))))),
            LANGUAGE.read_printed(problem, "".join(LANGUAGE.render(problem, found.value))),
            foreign(problem, tree_to_json(found.value.bindings)),
        ]
        assert {LANGUAGE.compare(problem, found, form).result for form in forms} == {"agree"}


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (True, "expected {"),
        ({"unifiable": 0}, "expected {"),
        ({"unifiable": True}, "expected {"),
        ({"unifiable": True, "bindings": {"x": "a"}}, "not the name of a variable"),
        ({"unifiable": True, "bindings": {"X": "f("}}, "the binding of X is malformed"),
        ({"unifiable": True, "bindings": {"X": "a b"}}, "expected the end of the term"),
        ({"unifiable": True, "bindings": {"X": 1}}, "as text or as a node"),
        ({"unifiable": True, "bindings": {"X": {"node": "Integer", "value": True}}}, "as text or as a node"),
    ],
)
def test_malformed_answers_are_explained(value, message):
    with pytest.raises(ValueError, match=message):
        LANGUAGE.from_json(read(LANGUAGE, "X = a."), value)


@pytest.mark.parametrize(
    "text", ["", "yes", "unifiable\nX = a.\nX = b.", "unifiable\nf(X) = a.", "unifiable\nX"]
)
def test_malformed_output_is_refused(text):
    with pytest.raises(ValueError):
        LANGUAGE.read_printed(read(LANGUAGE, "X = a."), text)


def without_first_binding(problem, bindings):
    return dict(list(bindings.items())[1:]) or bindings


FAULTS = {
    "unifies": without_first_binding,
    "idempotent": without_first_binding,
    "binds-own-variables": lambda problem, bindings: bindings | {"Stranger": Atom("a")},
    "sides-swap": lambda problem, bindings: bindings if isinstance(problem.sides[0], Var) else None,
    "equations-reorder": lambda problem, bindings: bindings if isinstance(problem.sides[0], Var) else None,
    "variables-rename": lambda problem, bindings: {k: v for k, v in bindings.items() if k != "X"},
    "most-general": lambda problem, bindings: dict.fromkeys(problem.variables, Atom("z")) | bindings,
}


@pytest.mark.parametrize(
    "law", [law for law in LANGUAGE.laws if law.name in FAULTS], ids=lambda law: law.name
)
def test_each_law_holds_for_the_reference_and_catches_a_faulty_engine(law):
    def right(problem):
        return outcome(LANGUAGE.reference, problem)

    def faulty(problem):
        bindings = right(problem).value.bindings
        if bindings is None:
            return Outcome("ok", NOT_UNIFIABLE)
        return Outcome("ok", Answer(FAULTS[law.name](problem, bindings), problem.variables))

    def breaches(run):
        for seed, problem in enumerate(generated(LANGUAGE, 120, PLAIN)):
            try:
                yield law.check(Trial(problem, run(problem), SeededChoices(seed), run, LANGUAGE.compare))
            except NotApplicable:
                continue

    assert set(breaches(right)) == {None}
    assert any(breaches(faulty))
