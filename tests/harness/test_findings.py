"""Reduction, blame, grouping and the guard, on tiny broken engines."""

import dataclasses
import re
import shutil
from pathlib import Path

import pytest
from harness_miniatures import floors, right
from harness_tools import CALC, function

import twinrun
from twinrun.engines.registry import find_language


def check(engine="optimized", language=CALC, **options):
    return twinrun.check(language, engine, **{"seed": 1, "examples": 250} | options)


def test_a_right_engine_passes():
    result = check(function("right"))
    assert result
    (run,) = result.report.runs
    assert (run.cases, run.agreed, run.incomparable) == (250, 250, 0)
    assert run.features["division"].agreed > 20


def test_a_finding_is_reduced_and_blamed():
    result = check(examples=750)
    assert not result
    finding = result.findings[0]
    assert (finding.source, finding.culprit, finding.kind) == ("(-1 / 2)", ["shift"], "wrong-result")
    assert (finding.expected["value"], finding.actual["value"]) == (0, -1)
    assert finding.original_size > finding.size == 3
    assert check(examples=750, without=["shift"])


def test_blame_finds_a_pair_when_no_single_switch_cures():
    assert check(function("either_of_two")).findings[0].culprit == ["fold", "shift"]


def test_a_common_bug_neither_floods_nor_hides_a_rare_one():
    findings = check(function("floors_and_squares"), examples=1000).findings
    wrong = [finding for finding in findings if finding.symptom == "wrong value"]
    assert {finding.source for finding in wrong} >= {"(7 * 7)"}
    assert len(wrong) == 2
    assert max(finding.occurrences for finding in wrong) > 20


def test_a_seed_repeats_a_run_whatever_the_jobs_and_whatever_was_saved():
    def essence(result):
        (run,) = result.report.runs
        return run.agreed, run.sizes, run.features, [(f.id, f.origin) for f in run.findings]

    first = check(function("floors"), examples=750, jobs=1, out="saved")
    assert essence(check(function("floors"), examples=750, jobs=3)) == essence(first)
    assert essence(check(function("floors"), examples=750, jobs=2, out="saved"))[:3] == essence(first)[:3]
    assert essence(check(function("floors"), examples=750, seed=2))[:3] != essence(first)[:3]


def test_runs_without_a_seed_differ_even_in_ci(monkeypatch):
    monkeypatch.setenv("CI", "true")
    first, second = (check(function("right"), seed=None).report for _ in range(2))
    assert first.invocations[0].seed != second.invocations[0].seed
    assert first.runs[0].sizes != second.runs[0].sizes


@pytest.mark.parametrize("kept", ["the saved finding", "the example database"])
def test_earlier_findings_run_first(kept, tmp_path):
    check(function("floors"), out="first")
    if kept == "the saved finding":
        (tmp_path / ".hypothesis").rename("elsewhere")
    again = check(function("floors"), examples=1, out="first" if kept == "the saved finding" else "second")
    assert again.findings[0].origin.startswith(kept)
    assert again.report.runs[0].cases == 1


def test_an_optimization_that_loops_is_a_finding():
    (finding,) = check(language=function("LOOPING"), timeout=0.5, fail_fast=True).findings
    assert (finding.kind, finding.culprit) == ("timeout", ["shift"])


def test_an_optimization_that_kills_its_process_is_a_finding():
    (finding,) = check(language=function("DYING"), examples=30).findings
    assert (finding.kind, finding.symptom, finding.source) == ("crash", "SIGABRT", "(0 * 0)")
    assert finding.culprit == ["shift"]


def test_a_broken_law_is_a_finding():
    result = check("reference", language=function("FALSE_LAW"))
    finding = result.findings[0]
    assert (finding.kind, finding.law, finding.source) == ("law", "operands commute", "(0 - 1)")
    assert result.report.runs[0].laws["operands commute"] > 0


def test_a_fault_that_does_not_repeat_is_marked_flaky():
    assert [finding.flaky for finding in check(function("flaky"), examples=20).findings] == [True]


def test_a_run_of_incomparable_cases_is_not_green():
    result = check(function("unsupported"), examples=20)
    assert not result
    assert result.report.runs[0].problems == ["only 0 of 20 cases were comparable (20 unsupported)"]


def test_a_full_size_run_must_fire_every_switch_and_generate_every_feature():
    assert check(language=function("IDLE_SWITCH"), examples=1000).report.runs[0].problems == [
        "the switch shift never fired",
        "the feature powers was in no comparable case",
    ]
    assert check(language=function("IDLE_SWITCH"), examples=50)


def test_an_engine_can_be_held_against_another():
    assert check(function("floors"), reference=function("floors"))
    finding = check(function("right"), reference=function("floors")).findings[0]
    assert re.fullmatch(r"\(-?\d / -?\d\)", finding.source)
    assert finding.expected["value"] == -1


@pytest.mark.parametrize("language", ["BROKEN_GENERATOR", "BROKEN_SIZE"])
def test_an_error_in_the_language_is_never_a_shorter_green_run(language):
    with pytest.raises(twinrun.TwinrunError, match=r"ZeroDivisionError|AttributeError"):
        check(language=function(language))


@pytest.mark.parametrize(("needed", "symptoms"), [(20, []), (float("inf"), ["does not end"])])
def test_an_engine_may_need_more_fuel_but_must_end(needed, symptoms):
    calc = find_language(CALC)

    def thirsty(case, context):
        if "*" in calc.show(case) and context.fuel < needed:
            raise twinrun.LimitReached("fuel")
        return calc.reference(case, context)

    result = twinrun.check(dataclasses.replace(calc, optimized=thirsty, fuel=10), examples=50, seed=1)
    assert [finding.symptom for finding in result.findings] == symptoms
    assert bool(result.report.runs[0].incomparable) == (not symptoms)


def test_a_mended_engine_passes_again_and_again_in_the_same_folder():
    def engine(request):
        return (floors if Path("broken").exists() else right)(request)

    Path("broken").touch()
    assert not check(engine, out="out")
    Path("broken").unlink()
    for _ in range(2):
        assert check(engine, out="out", examples=5)
    for path in Path(".hypothesis", "twinrun").glob("*/*"):
        shutil.rmtree(path)
    assert check(engine, out="out", examples=5)
