"""Each law holds for the reference, and an engine with a fault of its kind breaks it."""

from contextlib import suppress
from itertools import count

import pytest
from rego_examples import parsed, run, source_of

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.values import UNDEFINED, Obj
from twinrun.model.law import NotApplicable, Trial

LOOP = "p contains x if { some x in input.a; x > 0 }"
calls = count()


def reference(case):
    return run(LANGUAGE.reference, case)


def answering(value):
    return Outcome("ok", Answer(value))


def unbound_queries(change):
    """An engine that changes the answers to a body, unless its variables are given."""

    def engine(case):
        outcome = reference(case)
        return answering(change(outcome.value.result)) if len(case.query) == 2 else outcome

    return engine


FAULTS = {
    "determinism": (LOOP, lambda case: answering(next(calls))),
    "soundness": (LOOP, unbound_queries(lambda found: frozenset(Obj(each | {"x": 9}) for each in found))),
    "completeness": (LOOP, unbound_queries(lambda found: frozenset(x for x in found if x["x"] == 1))),
    "not-binds-nothing": (
        LOOP,
        lambda case: answering(frozenset([Obj({"x": 9})])) if case.query[-1].negated else reference(case),
    ),
    "inhabits-its-type": ("p := count(input.a)", lambda case: answering("2")),
    "no-type-error": ("p := 1 + count([1])", lambda case: Outcome("error", kind="eval_type_error")),
    "builtin-identities": ('p := hex.encode("a")', lambda case: answering(UNDEFINED)),
    "residual-agrees": (
        "p := data.a[0]",
        lambda case: reference(case) if case.data else answering(UNDEFINED),
    ),
}


def results(law, rules, engine):
    case = parsed(source_of(rules))
    found = []
    for seed in range(4):
        with suppress(NotApplicable):
            found.append(law.check(Trial(case, engine(case), SeededChoices(seed), engine, LANGUAGE.compare)))
    return found


@pytest.mark.parametrize(
    "law", [law for law in LANGUAGE.laws if law.name in FAULTS], ids=lambda law: law.name
)
def test_a_law_holds_and_can_be_broken(law):
    rules, faulty = FAULTS[law.name]
    assert results(law, rules, reference) == [None] * 4
    assert all(results(law, rules, faulty) or [None])


def going_by_the_text(case):
    return answering(LANGUAGE.show(case))


def remembering():
    answers = {}
    return lambda case: answers.setdefault(case.modules, reference(case))


ACCEPTANCE = ("valid-by-the-manual", "accepts-what-holds")
"""See test_acceptance.py."""
REWORDED = {
    "renaming": ("p := y if { x := 1; y := [z | z := 2]; x }", lambda: going_by_the_text),
    "reordering": ("p := y if { x = 2; y := [x | x = input.a[_]]; input.n }", lambda: going_by_the_text),
    "regrouping": ("p if { not input.n + 1 > 3 with input.n as 1; not input.x }", lambda: going_by_the_text),
    "forgets-earlier-inputs": ("p := input", remembering),
}


@pytest.mark.parametrize(
    "law",
    [law for law in LANGUAGE.laws if law.name not in FAULTS and law.name not in ACCEPTANCE],
    ids=lambda law: law.name,
)
def test_a_law_about_wording_holds_and_can_be_broken(law):
    rules, faulty = REWORDED[law.name]
    assert set(results(law, rules, reference)) == {None}
    assert all(results(law, rules, faulty()) or [None])


def test_a_key_inhabits_its_type_though_one_of_its_fields_is_undefined():
    case = parsed('package t\np[data.lib] := 0\npackage lib\nq := 0\nr := to_number("")')
    [law] = [law for law in LANGUAGE.laws if law.name == "inhabits-its-type"]
    assert law.check(Trial(case, reference(case), SeededChoices(0), reference, LANGUAGE.compare)) is None
    wrong = answering(Obj({"p": Obj({Obj({"q": "0"}): 0})}))
    assert law.check(Trial(case, wrong, SeededChoices(0), reference, LANGUAGE.compare))


def test_no_type_is_promised_where_a_computed_key_may_replace_a_written_one():
    [law] = [law for law in LANGUAGE.laws if law.name == "inhabits-its-type"]
    assert results(law, 'p := {input.f: 0, false: ""}', reference) == []


def test_a_crash_in_partial_evaluation_breaks_a_law_and_not_the_run(monkeypatch):
    monkeypatch.setattr("twinrun.builtin.rego.laws.residual", lambda case, context: [][0])
    [law] = [law for law in LANGUAGE.laws if law.name == "residual-agrees"]
    assert "crashed: IndexError" in results(law, "p := 1", reference)[0]


@pytest.mark.parametrize("name", ["inhabits-its-type", "no-type-error"])
def test_no_type_is_promised_where_the_query_replaces_a_rule(name):
    case = parsed('# query: data with data.t.p as ""\npackage t\np := 0\nq := floor(p)\nr := p')
    [law] = [law for law in LANGUAGE.laws if law.name == name]
    with pytest.raises(NotApplicable):
        law.check(Trial(case, reference(case), SeededChoices(0), reference, LANGUAGE.compare))


def test_objects_that_rules_merge_inhabit_their_type_beside_a_scalar():
    [law] = [law for law in LANGUAGE.laws if law.name == "inhabits-its-type"]
    assert results(law, "p.b := 0 ;; p[input.s][0] contains 0 ;; p.a.a := 0", reference) == [None] * 4


def test_a_type_is_promised_where_a_computed_key_is_of_another_type():
    [law] = [law for law in LANGUAGE.laws if law.name == "inhabits-its-type"]
    assert results(law, 'p := {count(input.a): 0, "a": ""}', reference) == [None] * 4


def test_a_residual_policy_with_hidden_types_may_print():
    [law] = [law for law in LANGUAGE.laws if law.name == "residual-agrees"]
    assert results(law, "p := 0 % data.m ;; p if print(0, input)", reference) == [None] * 4
