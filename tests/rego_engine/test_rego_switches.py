"""Each optimization fires where it should, saves work, and leaves the answer alone."""

from dataclasses import replace

import pytest
from rego_engine_runs import outcome, parsed, policy, result

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.generators.rego import workloads
from twinrun.languages.context import Context
from twinrun.languages.rego.values import FALSE, TRUE, from_document
from twinrun.optimized.rego import SWITCHES
from twinrun.optimized.rego.engine import Prepared, evaluate

_CALLS = 'is(role) if input.role == role ;; p if is("a") ;; p if is("b") ;; p if is("c") ;; p if is("d")'
SAVINGS = {
    "comprehension-index": lambda: parsed(workloads.grouping(40)),
    "rule-index": lambda: parsed(workloads.many_rules(100)),
    "rule-cache": lambda: parsed(workloads.shared_rules(8)),
    "early-exit": lambda: policy("p if { some x in numbers.range(1, 99); x > 0 }"),
    "hash-lookup": lambda: parsed(workloads.wide_data(50)),
    "inlining": lambda: policy(_CALLS, '{"role": "d"}', '{"unused": 1}'),
    "partial-evaluation": lambda: parsed(workloads.role_lookup(50)),
}


@pytest.mark.parametrize("switch", SWITCHES)
def test_a_switch_fires_and_at_least_halves_the_work(switch):
    case, on, off = SAVINGS[switch](), Context(), Context(frozenset([switch]))
    assert result(evaluate, case, on) == result(evaluate, case, off) == result(LANGUAGE.reference, case)
    assert switch in on.fired - off.fired
    assert 2 * on.work <= off.work


@pytest.mark.parametrize("seed", range(4))
def test_any_set_of_switches_agrees_with_the_reference(seed):
    agreed = 0
    for index in range(150):
        choices = SeededChoices(f"{seed}/{index}")
        case = LANGUAGE.generate(choices, swarm(choices, list(LANGUAGE.features)), 2)
        expected = outcome(LANGUAGE.reference, case, Context(fuel=LANGUAGE.fuel))
        if expected.status in ("ok", "error"):
            without = frozenset([switch for switch in SWITCHES if choices.chance(0.3)])
            verdict = LANGUAGE.compare(
                case, expected, outcome(evaluate, case, Context(without, "specialized"))
            )
            assert verdict.result != "disagree", (without, LANGUAGE.show(case))
            agreed += verdict.result == "agree"
    assert agreed > 100


@pytest.mark.parametrize("tier", ["auto", "specialized", "direct", "plain"])
@pytest.mark.parametrize(
    ("rules", "given", "expected"),
    [
        ("p := 1 if input.n == 1 ;; p := 2 if input.n == true", '{"n": 1.0}', "1"),
        ("p := 1 if input.n == 1 ;; p := 2 if input.n == true", '{"n": true}', "2"),
        ("p := x if x := input.n in [1] ;; p if input.n == 3", '{"n": 2}', "false"),
        ("p if input.a = [_, 1] ;; p if input.a = [2, 2]", '{"a": [{"k": []}, 1]}', "true"),
        ("p if not input.n == 1 ;; p if input.n == 2", "{}", "true"),
        ("p if input.n == 1 with input.n as 1 ;; p if input.n == 2", '{"n": 3}', "true"),
        ("p := 1 if input.n == 1 else := 2 ;; p := 1 if input.n == 2", '{"n": 3}', "2"),
        ("p := [ys | some xs in input; k := 1; ys := [i | xs[i] == k]]", "[[1, 0], [0, 1]]", "[[0], [1]]"),
        ("q := [i | input[i] == 1] ;; p := [q, x] if x := q with input as [0, 1]", "[1]", "[[0], [1]]"),
        ('f(x) := sprintf("%v", [[x]]) ;; p := [f(1), f(1.0)]', "{}", '["[1]", "[1.0]"]'),
        ('p := sprintf("%v", [[{1.0}[input]]])', "1", '"[1.0]"'),
        ("p := [input[1.0], input[0]]", '["a", "b"]', '["b", "a"]'),
        ("p := input[true]", '["a", "b"]', "undefined"),
    ],
)
def test_what_only_looks_optimizable(rules, given, expected, tier):
    case = policy(rules, given)
    assert result(evaluate, case, Context(tier=tier)) == result(LANGUAGE.reference, case) == expected


def test_a_prepared_policy_keeps_nothing_of_an_earlier_input():
    prepared = Prepared(parsed(workloads.role_lookup(30)), Context())
    for user, resource, allowed in [
        (3, "doc3", TRUE),
        (3, "doc4", FALSE),
        (24, "doc4", TRUE),
        (99, "doc4", FALSE),
    ]:
        request = from_document({"user": f"u{user}", "action": "read", "resource": resource})
        assert prepared.decide(request, Context()).result is allowed


def test_a_policy_is_prepared_again_for_other_data_or_strictness():
    case = policy("p := 1 / data.n", data='{"n": 1}')
    broken = replace(case, data=from_document({"n": 0}))
    variants = [case, broken, replace(broken, strict=True)]
    assert [result(evaluate, variant) for variant in variants] == ["1", "undefined", "eval_builtin_error"]


@pytest.mark.parametrize("claim", LANGUAGE.claims, ids=lambda claim: claim.id)
def test_a_workload_expects_the_answer_of_the_reference(claim):
    answer = outcome(LANGUAGE.reference, parsed(claim.workload.build(8))).value
    assert claim.workload.check(8, LANGUAGE.to_json(answer))
    assert not claim.workload.check(8, {"defined": False})


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("q := 1 ;; q := 2 ;; p if { q; input.n == 5 }", "undefined"),
        ("q := 1 ;; q := 2 ;; p if { q; input.n + 0 == 5 }", "eval_conflict_error"),
        ('q[k] := v if some [k, v] in [["a", 1], ["b", 1], ["b", 2]] ;; p := q.a', "1"),
        ('q[k] := v if some [k, v] in [["a", 1], ["b", 1], ["b", 2]] ;; p := q.b', "eval_conflict_error"),
    ],
)
def test_a_conflict_shows_where_it_does_in_opa(rules, expected):
    assert result(evaluate, policy(rules, '{"n": 1}')) == expected


def test_a_refuted_statement_still_evaluates_the_value_of_its_with():
    case = policy("q := 1 ;; q := 2 ;; p if not 0 with input as q", "{}", '{"unused": 1}')
    assert outcome(evaluate, case, Context()).kind == "eval_conflict_error"


def test_missing_data_does_not_hide_the_conflict_that_it_is_compared_with():
    case = policy("q := x if some x in data.two ;; p if data.a == is_null(q)", "{}", '{"two": [0, 1]}')
    assert outcome(evaluate, case, Context()).kind == "eval_conflict_error"
