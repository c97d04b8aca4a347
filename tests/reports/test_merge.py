import copy
from itertools import permutations

import pytest
from reports_samples import claim, finding, invocation, mutant, report, run

from twinrun.reports.merge import combine, merge
from twinrun.reports.overview import headline
from twinrun.reports.status import passed


def merged(*runs):
    (result,) = merge([report(each) for each in runs]).runs
    return result


def test_combine_sums_tallies_and_joins_findings():
    a = run(0, 100, findings=[finding("x", size=9), finding("y")])
    b = run(100, 160, findings=[finding("x", size=4, source="p(1).")])
    originals = copy.deepcopy((a, b))
    total = combine(a, b)
    assert (total.cases, total.agreed, total.disagreed, total.spans) == (160, 157, 3, [(0, 160)])
    assert (total.features["recursion"].agreed, total.features["recursion"].disagreed) == (157, 3)
    assert total.fired == {"semi-naive": 160, "magic": 0}
    assert (total.laws, total.sizes) == ({"rule-order": 40}, {10: 80, 70: 80})
    assert [(each.id, each.occurrences) for each in total.findings] == [("x", 2), ("y", 1)]
    assert total.findings[0].source == "p(1)."
    assert (a, b) == originals


@pytest.mark.parametrize(
    ("runs", "cases", "overlapping"),
    [
        ([run(0, 100), run(100, 250), run(300, 310)], 260, 0),
        ([run(0, 100), run(0, 100)], 100, 0),
        ([run(0, 100), run(0, 100, seconds=9)], 100, 0),
        ([run(0, 100), run(0, 400), run(400, 450)], 450, 0),
        ([run(0, 100), run(70, 120)], 100, 20),
        ([run(0, 100), run(0, 100, stream="seed 2")], 200, 0),
        ([run(0, 100, spans=[]), run(0, 60, spans=[])], 100, 0),
        ([run(stream=""), run(stream=""), run(stream="", seconds=9)], 200, 0),
        ([run(0, 20, spans=[(0, 10), (20, 30)]), run(0, 20, spans=[(10, 20), (30, 40)])], 40, 0),
    ],
)
def test_no_case_is_counted_twice_in_any_order_or_grouping(runs, cases, overlapping):
    for first, second, *rest in permutations(runs):
        for result in (merged(first, second, *rest), merged(merged(first, second), *rest, first)):
            assert (result.cases, result.agreed, result.overlapping) == (cases, cases, overlapping)
            assert result.features["recursion"].agreed == cases


def test_cases_that_could_not_be_counted_are_declared():
    assert "20 cases from overlapping runs" in headline(merge([report(run(0, 100)), report(run(70, 120))]))


def test_a_finding_is_not_counted_twice():
    a, b = run(0, 100, findings=[finding(occurrences=3)]), run(100, 200, findings=[finding(occurrences=2)])
    assert [each.occurrences for each in merged(merged(a, b), a, b).findings] == [5]


def test_engines_that_differ_stay_apart():
    variants = [{}, {"engine": "z3"}, {"language": "unify"}, {"without": ["magic"]}, {"reference": "clingo"}]
    runs = [run(**fields) for fields in [*variants, {"engine_version": "2"}]]
    assert merge([report(each) for each in runs]).runs == runs


@pytest.mark.parametrize(
    "red",
    [
        report(run(0, 10, findings=[finding()])),
        report(run(0, 10, problems=["no switch fired"])),
        report(claims=[claim(verdict="refuted")]),
        report(claims=[claim(verdict="confirmed", expected="refuted")]),
        report(claims=[claim(problems=["wrong answer"])]),
        report(mutants=[mutant(killed=False)]),
        report(partial=True),
    ],
)
def test_merging_never_turns_red_into_green(red):
    green = report(run(0, 100, findings=[finding(known=True)]), claims=[claim()], mutants=[mutant()])
    assert passed(green)
    assert not any(map(passed, [red, merge([red, green]), merge([green, red])]))


def test_an_inconclusive_claim_passes():
    assert passed(report(claims=[claim(verdict="inconclusive")]))


def test_the_results_of_different_commands_come_together_once():
    check = report(run(), invocations=[invocation(1)])
    bench = report(claims=[claim()], invocations=[invocation(2)])
    assert merge([merge([check, bench]), bench]) == report(
        run(), claims=[claim()], invocations=[invocation(1), invocation(2)]
    )


def test_a_known_finding_is_stale_only_if_no_shard_met_it():
    result = merged(run(0, 10, stale=["x", "y"]), run(10, 20, findings=[finding("x", known=True)]))
    assert result.stale == ["y"]
