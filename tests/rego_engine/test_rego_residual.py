"""Residual policies: what they look like, and that they mean what their originals do."""

from dataclasses import replace

import pytest
from rego_engine_runs import parsed, policy, result

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.rego.values import UNDEFINED, from_document
from twinrun.optimized.rego.engine import evaluate

DATA = '{"a": [1, 2], "k": "b", "n": 0, "ids": {"1": "x"}, "roles": {"b": ["r"]}, "empty": []}'
INPUTS = [UNDEFINED, *[from_document({"x": x}) for x in (0, 1, 2, "0", "a", "b", False, [1, 2])]]


def printed(case):
    return LANGUAGE.views["residual"](case, Context())


@pytest.mark.parametrize(
    ("rules", "left"),
    [
        ("p := sum(data.a)", "p := 3"),
        ("p if { some x in data.a; input.x == x }", "p if input.x = 1 ;; p if input.x = 2"),
        ("default p := 0 ;; p := 1 if data.n == 5", "default p := 0"),
        ("p contains x if some x in data.empty", "p contains input if false"),
        ("p := 1 if data.n == 5 else := 2 if input.x else := 3", "p := 2 if input.x else := 3 if true"),
        ("f(y) if input.x > y ;; p if f(data.n)", "p if input.x > 0"),
        ("p if { not data.missing; input.x }", "p if input.x"),
        ("p if data.roles[input.x]", 'p if { _1 = input.x; {"b": ["r"]}[_1] }'),
    ],
)
def test_data_is_folded_into_the_rules(rules, left):
    header, _, text = printed(policy(rules, data=DATA)).partition("package t\n")
    assert text.strip() == left.replace(" ;; ", "\n")
    assert "# data" not in header


def test_a_variable_of_every_may_have_the_name_of_a_rule_in_another_package():
    case = policy("p if every q in input { q } ;; package other ;; q := 0")
    assert "every _vq in" in printed(case)


def test_only_the_data_that_is_still_read_is_kept():
    assert '# data: {"ids": {"1": "x"}}\n' in printed(policy("p := data.ids[input.x]", data=DATA))


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    "rules",
    [
        "f(_) := 1 ;; p := f(input.x)",
        "f(y) if { z := input.x } ;; p if f(data.n)",
        "default q := 0 ;; q := input.x ;; p := q",
        "p := [data.ids[input.x]]",
        "p := [data.a[input.x]]",
        "p := x if { some x in data.a; x >= input.x } else := 0",
        "p := x if { some x in data.a; x >= input.x }",
        "p if { input.x == 1; 1 / data.n }",
        "p := input.x + data.k",
        "p if count(input.x) == data.k",
        "p[k] := input.x if k := data.k",
        "p[k] contains y if { k := data.k; some y in input.x }",
        "p := {input.x: 1, data.k: 2}",
        'p := [y, z] if { k := data.k; o := max([{"b": input.x}]); {k: y, "b": z} = o }',
        "q := [data.n, input.x] ;; p := [q, y] if y := q with data.n as 7",
        "q := data.a[0] ;; p := [input.x, y] if y := q with data.a.b as 7",
        "q := count(data.a) ;; p := [q, y] if y := q with count as input.x",
        "f(y) := y ;; p := z if z := input.x with f as 1",
        "p := [y | some y in data.a; y > input.x]",
        "p if every y in data.a { y != input.x }",
        "p if every y in input.x { data.n == 5; y }",
        "default p := [y | some y in data.a] ;; p := 1 if input.x == 1",
        "p.a := data.n ;; p.b.c := input.x if data.n == 5",
    ],
)
def test_the_residual_agrees_on_every_input(rules, strict):
    case = policy(rules, data=DATA, strict=strict)
    left = parsed(printed(case))
    for given in INPUTS:
        expected = result(LANGUAGE.reference, replace(case, input=given))
        assert not expected.startswith("rego_")
        assert result(LANGUAGE.reference, replace(left, input=given)) == expected
        assert result(evaluate, replace(case, input=given)) == expected


def test_a_rule_that_would_unroll_too_far_is_left_whole():
    loops = "z := numbers.range(1, data.n); some a in z; some b in z; some c in z"
    case = policy(f"p if {{ {loops}; input == a + b + c }}", "3", '{"n": 1000}')
    assert printed(case).count("p if") == 1
    assert result(evaluate, case) == "true"


def test_a_variable_does_not_become_a_rule_of_the_package_that_it_moves_to():
    case = policy("p.a := x if x := input ;; package t.p ;; x := 5 ;; b := x", "1", '{"k": 1}')
    assert result(LANGUAGE.reference, parsed(printed(case))) == '{"a": 1, "b": 5, "x": 5}'


def test_a_refuted_with_that_is_kept_still_binds_its_variables():
    case = policy(
        "p contains z if z := data.a with input as data[0] ;; p contains 0 if 0 with data.b as 0", data="{}"
    )
    assert result(evaluate, parsed(printed(case))) == result(LANGUAGE.reference, case)
