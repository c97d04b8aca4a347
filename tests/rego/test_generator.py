from collections import Counter

import pytest
from rego_examples import parsed, run

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.generators.rego.pairs import PAIRS
from twinrun.generators.rego.planting import plant
from twinrun.languages.rego import core
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.runner.sources.seeded import seeded_case


@pytest.fixture(scope="module")
def cases():
    features = [feature for feature in LANGUAGE.features if feature not in ("invalid", "host-builtins")]
    return [seeded_case(LANGUAGE, features, 1, index) for index in range(2000)]


def test_policies_are_valid_and_mostly_defined(cases):
    outcomes = [run(LANGUAGE.reference, case) for case in cases[:500]]
    statuses = Counter(outcome.status for outcome in outcomes)
    assert statuses["rejected"] == 0
    assert 10 < statuses["error"] < 75
    assert sum(map(LANGUAGE.nontrivial, cases, outcomes)) > 325


def test_every_builtin_and_no_other_is_called_and_some_names_have_many_rules(cases):
    called, most = set(), 0
    for case in cases:
        program = analyse(case).program
        for node in program.root.subtree():
            most = max(most, len(node.rules))
            for rule in node.branches():
                calls = [x.function for x in core.statements(rule.body) if isinstance(x, core.Call)]
                called.update(set(calls) - set(program.functions))
    assert called == {*SIGNATURES, core.TEMPLATE}
    assert most >= 12


def test_steps_lead_from_a_large_policy_to_the_one_call_that_matters():
    def rank(case):
        return LANGUAGE.size(case), len(text := LANGUAGE.show(case)), text

    def matters(case):
        outcome = run(LANGUAGE.reference, case)
        return (
            outcome.status == "ok"
            and '"A"' in "".join(LANGUAGE.render(case, outcome.value))
            and ('"A"' not in LANGUAGE.show(case))
        )

    case = parsed(
        '# query: data.app.r\n# input: {"s": "a", "n": [1, 2]}\npackage app\nimport data.lib\n'
        "r contains [x, y] if { some x in input.n; y := lib.f(input.s) }\npackage lib\nf(x) := upper(x)"
    )
    while step := next((x for x in LANGUAGE.steps(case) if rank(x) < rank(case) and matters(x)), None):
        case = step
    assert LANGUAGE.show(case) == 'package t\n\np := upper("a")\n'


def test_generated_cases_reach_most_pairs(cases):
    reached = {pair for case in cases for pair in PAIRS.reached(case)}
    assert len(reached) > 0.9 * len(PAIRS.goals)


def test_a_planted_pair_is_valid():
    empty = parsed("package t")
    for seed, pair in enumerate(PAIRS.goals):
        analyse(plant(SeededChoices(seed), frozenset(LANGUAGE.features), empty, [pair]))


def test_an_operation_may_stand_before_the_in_of_some():
    case = parsed("package t\np := x if some 0 + 1, x in [5, 6]")
    assert run(LANGUAGE.reference, case).value.result == {"p": 6}
