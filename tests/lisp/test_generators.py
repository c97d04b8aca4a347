from collections import Counter
from dataclasses import replace

import pytest
from lisp_engines import LANGUAGE, generated, read, run

from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.lisp.expressions import Expressions
from twinrun.generators.lisp.features import PREDEFINED
from twinrun.generators.lisp.scopes import Scope
from twinrun.languages.lisp.syntax import Case, Form
from twinrun.model.law import NotApplicable, Trial


class Simplest(Choices):
    def below(self, bound):
        return 0

    def chance(self, probability):
        return False


def test_programs_mostly_end_and_reach_every_builtin():
    cases = list(generated(500, LANGUAGE.features))
    statuses = Counter(run(case, fuel=LANGUAGE.fuel).status for case in cases)
    assert statuses["ok"] > 0.55 * len(cases)
    assert statuses["error"] > 0.1 * len(cases)
    assert statuses["limit"] < 0.03 * len(cases)
    assert frozenset().union(*map(LANGUAGE.traits, cases)) == PREDEFINED - {"exit", "require"}


def test_the_faults_reach_every_kind_of_error():
    kinds = set()
    for seed in range(1000):
        forms = Expressions(SeededChoices(seed), frozenset(LANGUAGE.features), room=0, fault_rate=0)
        fault = forms.make("fault", Scope((), 0, 0))
        kinds.add(run(Case((*forms.program, fault)), fuel=20).kind)
    assert kinds >= {
        *("unbound", "call-nil", "not-a-function", "apply", "bind", "arity", "not-a-number", "not-a-pair"),
        *("not-a-string", "division-by-zero", "user", "syntax", "malformed", "mutated-code"),
    }


def test_without_the_feature_no_program_runs_into_what_is_undefined():
    for case in generated(300, LANGUAGE.features.keys() - {"undefined"}):
        assert run(case, fuel=LANGUAGE.fuel).kind not in ("malformed", "mutated-code"), LANGUAGE.show(case)


def test_the_simplest_choices_give_a_small_program():
    assert LANGUAGE.size(LANGUAGE.generate(Simplest(), frozenset(LANGUAGE.features), 1)) < 40


@pytest.mark.parametrize(
    ("program", "features"),
    [
        ("(set f (fn (a) (let (b 1) (while (< a b) (set a (+ a 1)))))) (list (f 0))", ""),
        ("(/ 0.5 -0)", "division fractions extreme-numbers"),
        ("(set f (fn () (g))) (set g (fn () (f 1)))", "recursion argument-counts"),
        (
            "(set f (fn (f . more) (fn ()))) (set f 1)",
            "rest-parameters closures shadowing redefinition recursion",
        ),
        ("(let (+ 1) '(1 . 2))", "rebound-builtins quote"),
        ("(list 1 . 2)", "undefined"),
    ],
)
def test_features(program, features):
    assert LANGUAGE.features_of(read(program)) == set(features.split())


def test_steps_bring_a_program_down_to_its_error():
    def fails(case):
        return run(case, fuel=100).kind == "not-a-number"

    def rank(case):
        return LANGUAGE.size(case), len(text := LANGUAGE.show(case)), text

    failing = [case for case in generated(200) if 60 < LANGUAGE.size(case) < 200 and fails(case)]
    assert len(failing) >= 3
    for case in failing[:3]:
        while smaller := next((c for c in LANGUAGE.steps(case) if rank(c) < rank(case) and fails(c)), None):
            case = smaller
        assert LANGUAGE.size(case) <= 10, LANGUAGE.show(case)


def misread(*substitutions):
    """An engine that is the reference, after some forms have been replaced."""

    def change(datum):
        if isinstance(datum, Form):
            datum = Form(tuple(map(change, datum.items)), datum.tail)
        return next((new for old, new in pairs if datum == old), datum)

    pairs = [read(text).forms for text in substitutions]
    return lambda case: run(Case(tuple(map(change, case.forms))), fuel=LANGUAGE.fuel)


def broken_by(law, engine, cases):
    def finished(case):
        if (outcome := engine(case)).status == "limit":
            raise NotApplicable
        return outcome

    results = []
    for seed, case in enumerate(cases):
        try:
            results.append(
                law.check(Trial(case, finished(case), SeededChoices(seed), finished, LANGUAGE.compare))
            )
        except NotApplicable:
            continue
    assert len(results) >= 5
    return [result for result in results if result]


@pytest.mark.parametrize("law", LANGUAGE.laws, ids=lambda law: law.name)
def test_the_reference_keeps_the_law(law):
    assert broken_by(law, misread(), generated(120)) == []


def tires(case):
    outcome = run(case, fuel=LANGUAGE.fuel)
    return replace(outcome, value="0") if outcome.internals.fuel_spent > 40 else outcome


BREAKERS = {
    "car-and-cdr-undo-cons": misread("car cdr"),
    "one-type": misread("'string 'number"),
    "renaming": misread("(- b 1) (- b 2)"),
    "lexical-scope": misread("13 (print 13)"),
    "macro-expansion": misread("macro fn"),
    "hot-equals-cold": tires,
    "error-kinds": misread("car type"),
    "parse-equals-quote": misread("parse type"),
}


@pytest.mark.parametrize("law", LANGUAGE.laws, ids=lambda law: law.name)
def test_a_faulty_engine_breaks_the_law(law):
    case = read("(set f (fn (a) (let (b (* a 3)) (cond (a (- b 1)))))) (set r (f 2)) (list r)")
    assert broken_by(law, BREAKERS[law.name], [case] * 20)


def test_an_engine_without_a_snapshot_is_compared_on_what_it_printed():
    case = read('(print 1) (set u (/ 1 3)) "a\nb"')
    expected = run(case, fuel=10)
    assert LANGUAGE.compare(case, expected, LANGUAGE.read_printed(case, "1\na\nb\n")).result == "agree"
    assert LANGUAGE.compare(case, expected, LANGUAGE.read_printed(case, "a\nb\n")).result == "disagree"


@pytest.mark.parametrize(
    ("program", "other", "detail"),
    [
        ("(/ 1 3)", "0.333333", "expected exactly 0.3333333333333333, got 0.333333"),
        ("(set u 0)", "(set u -0)", "u ends as -0, not 0"),
        (
            "(let (p (list 0)) (setcar p 1) (list p p))",
            "'((1) (1))",
            "expected exactly (#1=(1) #1#), got ((1) (1))",
        ),
        ("1", "((fn () 1))", "spent 1 units of fuel, not 0"),
    ],
)
def test_snapshots_differ_where_printing_does_not(program, other, detail):
    assert LANGUAGE.compare(read(program), run(program, fuel=9), run(other, fuel=9)).detail == detail


@pytest.mark.parametrize(("last", "result"), [("0", "agree"), ("-0", "disagree")])
def test_sharing_does_not_count_where_no_pair_can_be_changed(last, result):
    items = """(list > "( . " '(. .) {})"""
    shared = f"(set p {items.format(0)}) (set q (list p (cons 1 p) (cons p >))) 1"
    copied = f"(set p {items.format(0)}) (set q (list p (cons 1 {items.format(last)}) (cons p >))) 1"
    assert LANGUAGE.compare(read(shared), run(shared, fuel=9), run(copied, fuel=9)).result == result
