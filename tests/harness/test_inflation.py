"""Inflated and spelled cases: their predictions, their schedule, and their findings."""

import re
from dataclasses import replace

import pytest
from harness_tools import twinrun

from twinrun.engines.base import evaluate_safely
from twinrun.engines.registry import BUILT_IN, find_language
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.model.settings import Settings
from twinrun.oracle.derived import with_derived_cases
from twinrun.oracle.inflated import Inflated
from twinrun.oracle.spelled import spelled
from twinrun.oracle.target import Target
from twinrun.reports.model import InflatedTally, Run
from twinrun.runner.guard import guard
from twinrun.runner.sources.inflated import due
from twinrun.runner.sources.seeded import seeded_case

COMMENTED = [name for name in BUILT_IN if find_language(name).comment]
WHILE = find_language("while")

ENGINES = """
from twinrun.languages.context import Context
from twinrun.optimized.while_.pipeline import evaluate

def forgetful(request):
    state = evaluate(request.case, Context()).value
    return dict(list(state.items())[:120])

def shallow(request):
    if len(request.case.variables) > 30:
        raise RecursionError
    return evaluate(request.case, Context()).value
"""


def reference_of(language):
    return lambda case, fuel: evaluate_safely(language.reference, case, Context(fuel=fuel or language.fuel))


def cases(language, count):
    return (seeded_case(language, list(language.features), 3, index) for index in range(count))


@pytest.mark.parametrize("name", COMMENTED)
def test_the_reference_gives_the_answer_that_an_inflation_predicts(name):
    language = find_language(name)
    reference = reference_of(language)
    with headroom():
        for inflation in language.inflations:
            sizes = [1, 2, 3, 5, 9]
            for variant, small in enumerate(cases(language, 1000)):
                if large := Inflated(small, inflation, sizes[-1], variant, reference).large:
                    verdict = language.compare(large.case, large.expected, reference(large.case, large.fuel))
                    assert verdict.result == "agree", f"{verdict}\n{language.show(large.case)}"
                    if sizes.pop() == 1:
                        break
            assert not sizes, inflation.name


@pytest.mark.parametrize("name", COMMENTED)
def test_every_round_passes_every_threshold_several_times_however_it_is_cut(name):
    inflations = find_language(name).inflations
    for seed in range(5):
        plan = [
            slot
            for start in range(0, 1000, 250)
            for slot in due(inflations, seed, range(start, start + 250), 1000)
        ]
        assert plan == list(due(inflations, seed, range(1000), 1000))
        for inflation in inflations:
            most = max([inflation.largest, *inflation.crosses.values()])
            assert sum(each is inflation and size > most for _, each, size in plan) >= 2


@pytest.mark.parametrize("name", COMMENTED)
def test_a_spelled_case_parses_to_its_tree_and_survives_being_saved(name):
    language = find_language(name)
    derived = with_derived_cases(language, reference_of(language))
    for seed, case in enumerate(cases(language, 60)):
        for text in spelled(language, case, seed):
            assert text.verdict(text.read(language)).result == "agree" or not text.spelling.exact, text.text
            again = derived.parse(Source(derived.show(text)), Inputs())
            assert (again.tree, again.text, again.habits) == (case, text.text, text.habits)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("inflates this: chian 5, variant 0", "no inflation chian"),
        ("inflates this: chain 999999999, variant 0", "the size must be"),
        ("spelled this (1) from open('x')", "this is no tree"),
        ("spelled this (1) from Const(1)", "not a Case"),
    ],
)
def test_a_bad_first_line_is_refused_with_its_position(header, message):
    with pytest.raises(Rejected, match=rf":1:\d+: .*{message}"):
        with_derived_cases(WHILE, reference_of(WHILE)).parse(Source(f"// twinrun {header}\nx = 1"), Inputs())


def test_a_misread_text_is_a_finding_that_replays(tmp_path):
    tree = "Case(Assign('x', Sub(Const(1), Sub(Const(2), Const(3)))), {})"
    (tmp_path / "while-0123abcd.while").write_text(f"// twinrun spelled this (0) from {tree}\nx = 1 - 2 - 3")
    ran = twinrun(tmp_path, "diff", "while-0123abcd.while")
    assert (ran.status, ran.findings[0]["symptom"]) == (1, "the parser misreads text")


def test_a_bug_that_needs_scale_is_reduced_replayed_and_accepted(tmp_path):
    (tmp_path / "engines.py").write_text(ENGINES)
    check = [
        "check",
        "while",
        "--engine",
        "py:engines.py:forgetful",
        "--seed",
        "1",
        "--examples",
        "400",
        "--jobs",
        "1",
    ]
    (finding,) = twinrun(tmp_path, *check).findings
    size = re.match(r"// twinrun inflates this: \S+ (\d+)", finding["source"])
    assert int(size[1]) <= 130
    assert finding["source"].count("\n") <= 6
    assert twinrun(tmp_path, *finding["replay"].split()[1:]).status == 1
    assert twinrun(tmp_path, *check[:-4], "--examples", "1").status == 1
    known = f"format = 1\n[[finding]]\nid = '{finding['id']}'\nlanguage = 'while'\nreason = 'a small table'\n"
    known += "engine = 'py:engines.py:forgetful'\nsymptom = 'wrong state'\n"
    known += f"program = '''\n{finding['source']}'''\n"
    (tmp_path / "known.toml").write_text(known)
    assert twinrun(tmp_path, *finding["replay"].split()[1:], "--known", "known.toml").status == 0


def test_a_foreign_engine_with_a_limit_stays_green_and_leaves_nothing_to_replay(tmp_path):
    (tmp_path / "engines.py").write_text(ENGINES)
    check = [
        "check",
        "while",
        "--engine",
        "py:engines.py:shallow",
        "--seed",
        "1",
        "--jobs",
        "1",
        "--examples",
    ]
    ran = twinrun(tmp_path, *check, "250")
    assert ran.status == 0
    assert "limit: crashed on a large case" in ran.run["inflated"]["chain"]["reasons"]
    assert twinrun(tmp_path, *check, "1").run["replayed"] == 0


def test_a_run_that_passes_no_threshold_is_vacuous():
    inflated = {
        i.name: InflatedTally(compared=1, largest=i.largest + 1, fired=list(i.fires))
        for i in WHILE.inflations
    }
    counts = {
        "cases": 1000,
        "agreed": 1000,
        "incomparable": 0,
        "nontrivial": 500,
        "spelled": 500,
        "seconds": 0,
    }
    fired = dict.fromkeys(WHILE.switches, 1)
    run = Run(language="while", engine="optimized", stream="check/1", findings=[], fired=fired, **counts)
    run.inflated = inflated | {"deep-blocks": InflatedTally(compared=1, largest=9)}
    guard(Target(language="while", engine="optimized", settings=replace(Settings(), seed=1)), [run], True)
    assert run.problems == [
        "no case inflated by deep-blocks went past the size 200",
        "no case inflated by deep-blocks went past the 16 blocks of one function",
        "no case inflated by deep-blocks set off outlining",
    ]


@pytest.mark.parametrize("name", ["while", "unify", "mirrorql"])
def test_generated_cases_reach_most_pairs(name):
    language = find_language(name)
    (coverage,) = [each for each in language.coverage if each.name == "pairs of constructs"]
    reached = {pair for case in cases(language, 1500) for pair in coverage.reached(case)}
    assert len(reached) > 0.9 * len(list(coverage.goals()))
