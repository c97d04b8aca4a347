import pytest
from rego_examples import LAZY_EXAMPLES, parsed, run, source_of

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.outcome import Outcome
from twinrun.languages.rego.parser import parse_value
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.values import UNDEFINED
from twinrun.languages.source import Source

CONFLICT = "eval_conflict_error"
CLASH = "q := 1 ;; q := 2 ;; "


def verdict(rules, claimed, fidelity="exact"):
    case = parsed(source_of(rules))
    if claimed.startswith("eval_"):
        actual = Outcome("error", kind=claimed)
    else:
        actual = Outcome(
            "ok", Answer(UNDEFINED if claimed == "undefined" else parse_value(Source(claimed)), fidelity)
        )
    return LANGUAGE.compare(case, run(LANGUAGE.reference, case), actual)


@pytest.mark.parametrize(
    ("rules", "claimed"),
    [
        *LAZY_EXAMPLES,
        (CLASH + "p if q ;; p if true", "true"),
        (CLASH + "p := input.x != q", CONFLICT),
        ("q.a := 1 ;; q.b := 1 ;; q.b := 2 ;; p := q.a", CONFLICT),
        ("q contains [x] if some x in {0: v | some v in [1, 2]} ;; p := q[input.n]", "undefined"),
        ('q.a := {"b": 1} ;; q[input.s].b := input.n ;; p := q', CONFLICT),
        ("q[input.s] := set() ;; q.a contains 0 ;; p if q[x].a", CONFLICT),
        ("p if { some x in [1, 0]; 1 / x }", "true"),
        # OPA's index rules these bodies out, whatever q is.
        (CLASH + "p if [0, q] == input.a", "undefined"),
        (CLASH + "p if { y := q; input.x == y }", "undefined"),
        (CLASH + "p if data.x == is_null(q)", "undefined"),
        (CLASH + 'r if true ;; r if q ;; p := sprintf("%x", [0.5]) if r', '"0x1p-01"'),
        ("p if input.n == {0: v | some v in [1, 2]}", "undefined"),
        ("p if { x := input.a; x == {0: v | some v in [1, 2]} }", "undefined"),
        (CLASH + "p if { y := q; z := input.a; z == [0, y] }", "undefined"),
        (CLASH + "p if { y := q; z := input.a; [0, y] == z }", "undefined"),
        (CLASH + "p if { y := q; input.a = [x, y]; x == 0 }", "undefined"),
        ("f(x) := 0 ;; f(x) := 1 ;; p := 1 / f(1)", "eval_builtin_error"),
    ],
)
def test_the_order_of_evaluation_may_decide(rules, claimed):
    assert verdict(rules, claimed).result == "incomparable"


@pytest.mark.parametrize(
    ("rules", "claimed"),
    [
        ("p := 1 ;; p := 2", "1"),
        ("p := x if some x in [1, 2]", "1"),
        ("f(x) := 1 if x > 0 ;; f(x) := 2 if x > 1 ;; p := f(2)", "1"),
        (CLASH + "p if not q", "undefined"),
        (CLASH + "p if [1, q] == input.a", "undefined"),
        (CLASH + "p if data.a == is_null(q)", "undefined"),
        ("p if input.o == {0: v | some v in [1, 2]}", "undefined"),
        ("p if { x := input.o; x == {0: v | some v in [1, 2]} }", "undefined"),
        (CLASH + "p if { y := q; input.s == y }", "undefined"),
        (CLASH + "p if { y := q; z := input.a; [1, y] == z }", "undefined"),
        (CLASH + "p if { y := q; input.a = [x, y]; x == 1 }", "undefined"),
        (CLASH + "p if true ;; p if q", "false"),
        (CLASH + "p := 1 ;; p := 2 if q", "1"),
        (CLASH + "p := 1", CONFLICT),
        (CLASH + "p := q", "eval_type_error"),
        (CLASH + "p := 1 / q", "eval_builtin_error"),
        ("p := x if some x in [1, 1]", CONFLICT),
        ("p if { input.n != 1; 1 / (input.n - 1) }", "eval_builtin_error"),
        ('q[k] := v if some [k, v] in [["a", 1], ["b", 1], ["b", 2]] ;; p := q.b', "1"),
    ],
)
def test_the_order_of_evaluation_is_no_excuse(rules, claimed):
    assert verdict(rules, claimed).result == "disagree"


@pytest.mark.parametrize(
    ("value", "claimed", "fidelity", "result"),
    [
        ("1", "1.0", "exact", "agree"),
        ("1", "true", "json", "disagree"),
        ("false", "undefined", "json", "disagree"),
        ("{2, 1}", "[1, 2]", "exact", "disagree"),
        ("{2, 1}", "[1, 2]", "json", "agree"),
        ("[2, 1]", "[1, 2]", "json", "disagree"),
        ("{1: 2}", '{"1": 2}', "json", "agree"),
        ("1 / 3", "0.3333333333333333", "json", "agree"),
        ("1 / 3", "0.3333333333333333", "exact", "disagree"),
        ("9007199254740993", "9007199254740992", "json", "disagree"),
    ],
)
def test_answers_are_compared_as_exactly_as_the_engine_can_tell(value, claimed, fidelity, result):
    assert verdict(f"p := {value}", claimed, fidelity).result == result


def test_a_difference_names_its_place():
    assert verdict('p := {"a": {"b": 1}}', '{"a": {}}').detail == 'expected 1, got undefined at ["a"]["b"]'
