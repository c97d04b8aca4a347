"""No green for a wrong engine, and no red for a right one."""

import dataclasses
import itertools
import json
import os
import resource
import shlex
import time

import hypothesis
import pytest
from harness_miniatures import LANGUAGE, floors, right
from harness_tools import CALC, function
from harness_tools import twinrun as run

import twinrun
from twinrun.engines.specs import spec_name
from twinrun.model.settings import Settings


def check(engine="optimized", language=LANGUAGE, **options):
    return twinrun.check(language, engine, **{"seed": 1, "examples": 100} | options)


def script(text):
    return f"exec:sh -c {shlex.quote(text)} sh {{}}"


@pytest.mark.parametrize("status", [1, 2])
def test_two_failures_of_unknown_kind_do_not_agree(status):
    result = check(script(f"exit {status}"), reference=script(f"exit {status} #"), examples=5)
    assert (result.passed, result.report.runs[0].reasons) == (False, {"both failed, and neither said how": 5})


@pytest.mark.parametrize("words", ["Segmentation violation signal", "x.c:3: Assertion failed", "panic: oh"])
def test_a_crash_is_one_whatever_the_exit_status(words):
    (finding,) = check(script(f"echo {words} >&2; exit 1"), examples=3, reduce_time=0).findings
    assert (finding.kind, finding.message) == ("crash", words)


def test_an_engine_may_report_a_programs_error_by_a_traceback(tmp_path):
    (tmp_path / "p.calc").write_text("1 / 0")
    engine = script("echo 'Traceback (most recent call last):' >&2; exit 1")
    assert run(tmp_path, "diff", "p.calc", "--language", CALC, "--engine", engine).run["agreed"] == 1


def test_a_foreign_references_crash_is_a_finding_against_it():
    result = check(right, reference=function("raises"))
    (finding,) = result.findings
    assert (finding.source, finding.against) == ("(0 * 0)", function("raises"))
    assert f"{function('raises')} (the reference)" in str(result)


def test_reduction_keeps_the_message_and_findings_are_grouped_by_it():
    def engine(request):
        if "*" in request.source and "+" in request.source:
            raise twinrun.Rejected("refused", f"mutually dependent operators in {request.source}")
        if "*" in request.source:
            raise twinrun.Rejected("refused", f"no products, as at column {request.source.index('*')}")
        return right(request)

    found = {finding.message.split()[0]: finding.source for finding in check(engine).findings}
    assert found.keys() == {"mutually", "no"}
    assert found["no"] == "(0 * 0)"
    assert found["mutually"].count("*") == found["mutually"].count("+") == 1


def test_reduction_does_not_slip_into_a_simpler_bug():
    def engine(request):
        if request.source == "(0 * 0)":
            return "nothing"
        return 1000 if request.source.startswith(("(7 *", "(8 *")) else right(request)

    assert 1000 in [finding.actual["value"] for finding in check(engine, examples=500).findings]


def test_a_known_bug_does_not_cover_another_in_much_the_same_program(tmp_path):
    def engine(request):
        answer = twinrun.evaluate("rego", request.source)
        if "input:" in request.source and answer["status"] == "ok":
            is_read = "}.a" in request.source
            return twinrun.evaluate("rego", request.source.replace("0" if is_read else "2", "7"))
        return answer

    head = '# input: "b"\npackage t\n\n'
    (tmp_path / "known.toml").write_text(
        f'format = 1\n[[finding]]\nid = "k"\nlanguage = "rego"\nengine = "{spec_name(engine)}"\n'
        f"symptom = 'wrong answer'\nreason = 'old'\nprogram = '''\n{head}p := {{\"a\": 0, input: 1}}.a\n'''\n"
    )
    (saved := tmp_path / "out" / "findings").mkdir(parents=True)
    (saved / "new.rego").write_text(head + 'p := {"a": 0, input: 2}\n')
    result = check(engine, "rego", known="known.toml", out="out", examples=1)
    assert result.report.runs[0].stale == []
    assert ["}.a" in finding.source for finding in result.findings] == [False]
    assert "absorbed 0 cases" in str(result)


def test_reduction_may_fold_a_constant_on_its_way_to_a_known_bug(tmp_path):
    (tmp_path / "e.py").write_text(
        "import twinrun\n"
        "def run(request):\n"
        "    source = request.source.replace('-2', '2').replace('0 - 2', '2')\n"
        "    return twinrun.evaluate('while', source, fuel=100)\n"
    )
    (tmp_path / "first.while").write_text("a = -2")
    (tmp_path / "second.while").write_text("a = 0 - 2")
    assert run(tmp_path, "diff", "first.while", "--engine=py:e.py:run", "--accept=why").status == 0
    ran = run(tmp_path, "diff", "second.while", "--engine=py:e.py:run")
    assert (ran.status, ran.run["files"][0]["verdict"]) == (0, "known")


def test_a_bug_that_several_tiers_show_is_one_finding_and_one_entry(tmp_path):
    (tmp_path / "tiered.py").write_text(
        f"import dataclasses, twinrun.engines.loading, twinrun.model.language as l\n"
        f"CALC = twinrun.engines.loading.load_object({CALC!r})\n"
        "CALC = dataclasses.replace(CALC, tiers=[l.Tier('a', ''), l.Tier('b', '', every=3)])"
    )
    ran = run(tmp_path, "check", "py:tiered.py:CALC", "--seed=1", "--examples=250", "--accept=why")
    assert len({finding["id"] for finding in ran.findings}) == 1 < len(ran.findings)
    assert (tmp_path / "twinrun-known.toml").read_text().count("[[finding]]") == 1
    assert run(tmp_path, "check", "py:tiered.py:CALC", "--seed=2").status == 0


def test_incomparable_cases_are_explained_by_name_and_ranked():
    def picky(request):
        for operator in "*+":
            if operator in request.source:
                raise twinrun.Unsupported(f"the operator {operator}")
        return right(request)

    result = check(picky)
    products, sums = (result.report.runs[0].reasons[f"unsupported: the operator {op}"] for op in "*+")
    assert f"{products + sums} unsupported (the operator * {products}, the operator + {sums})" in str(result)


def test_diff_lists_every_file_with_its_verdict(tmp_path):
    programs = {"a": "-1 / 2", "b": "-3 / 2", "c": "1 + (-7 / 4)", "d": "1 + 1", "e": "x"}
    for name, text in programs.items():
        (tmp_path / f"{name}.calc").write_text(text)
    ran = run(tmp_path, "diff", ".", "--language", CALC)
    verdicts = ["disagreed"] * 3 + ["agreed", "refused"]
    assert [file["verdict"] for file in ran.run["files"]] == verdicts
    page = (tmp_path / "twinrun-report" / "index.html").read_text()
    for name, verdict in zip(programs, verdicts, strict=True):
        assert f"{verdict:<12} {name}.calc" in ran.out
        assert f"{name}.calc" in page


def empties(case, context=None):
    total = sum(case)
    case.clear()
    return twinrun.Outcome("ok", total + (total > 3))


SUMS = twinrun.Language(
    name="sums",
    extension=".sums",
    parse=lambda source, inputs: json.loads(source.text),
    show=json.dumps,
    generate=lambda choices, features, scale: choices.many(lambda: choices.below(5), 0, 4),
    reference=lambda case, context: twinrun.Outcome("ok", sum(case)),
    optimized=empties,
)


def test_an_engine_that_changes_its_input_changes_no_finding():
    (finding,) = check(language=SUMS).findings
    assert not finding.flaky
    assert sum(json.loads(finding.source)) > 3


def test_an_engine_that_changes_its_input_does_not_change_the_references():
    @hypothesis.settings(derandomize=True, database=None)
    @hypothesis.given(twinrun.cases(SUMS))
    def agrees(request):
        request.case.clear()
        twinrun.assert_agrees(request, 0)

    with pytest.raises(AssertionError, match="wrong value"):
        agrees()


def test_one_stall_is_incomparable(tmp_path):
    def stalls(request):
        if not (tmp_path / "stalled").exists():
            (tmp_path / "stalled").touch()
            time.sleep(600)
        return right(request)

    result = check(stalls, timeout=2, examples=10)
    assert (result.passed, result.report.runs[0].reasons) == (True, {"timed out once, and then answered": 1})


def forever(*arguments):
    while True:
        time.sleep(0.01)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(Settings, "patience", 2)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"generate": forever}, "generate of the language calc did not end"),
        ({"compare": forever}, "compare of the language calc did not end"),
        ({"laws": [twinrun.Law("spins", forever)]}, "the law spins of the language calc did not end"),
        (
            {"laws": [twinrun.Law("asks", lambda t: any(not t.run(t.case) for _ in itertools.count()))]},
            "asks",
        ),
        ({"generate": lambda choices: 0}, r"must take \(choices, features, scale\), and takes \(choices\)"),
        ({"reference": lambda case: 0}, r"must take \(case, context\)"),
        ({"compare": lambda a, b: 0}, r"must take \(case, expected, actual\)"),
        ({"size": lambda case: 1 / 0}, r"test_verdicts.py:\d+: <lambda> raised ZeroDivisionError"),
    ],
)
def test_a_broken_part_of_a_language_is_named(part, message, impatient):
    with pytest.raises(twinrun.TwinrunError, match=message) as raised:
        check(language=dataclasses.replace(LANGUAGE, **part), examples=5)
    assert "Traceback" not in str(raised.value)


def test_a_reduction_step_that_hangs_does_not_cost_the_finding(impatient):
    assert check(floors, dataclasses.replace(LANGUAGE, steps=forever), fail_fast=True).findings


def test_an_engine_function_with_the_wrong_arguments_cannot_start():
    with pytest.raises(twinrun.EngineStartError, match=r"must take \(request\)"):
        check(lambda source, inputs: 0)


def test_many_open_files_do_no_harm():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
    files = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        assert check(right, examples=5)
    finally:
        for file in files:
            os.close(file)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize(
    ("language", "engine", "status", "message"),
    [
        ("While", "optimized", 2, "known.toml:2: in this entry, unknown language While; did you mean while?"),
        ("whlie", "optimized", 0, "not used: unknown language whlie; did you mean while?"),
        ("while", "optimised", 0, "not used: unknown engine optimised; did you mean optimized?"),
    ],
)
def test_a_misnamed_entry_is_not_ignored_in_silence(language, engine, status, message, tmp_path):
    (tmp_path / "twinrun-known.toml").write_text(
        f"format = 1\n[[finding]]\nid = 'a'\nlanguage = '{language}'\nengine = '{engine}'\n"
        "symptom = 's'\nreason = 'r'\nprogram = 'skip'"
    )
    ran = run(tmp_path, "check", "while", "--examples=1")
    assert ran.status == status
    assert message in ran.out + ran.err


def test_generate_skips_features(tmp_path):
    (tmp_path / "twinrun.toml").write_text("skip = 'division'")
    run(tmp_path, "generate", CALC, "--seed=1")
    assert {"/" in path.read_text() for path in tmp_path.glob("twinrun-corpus/*.calc")} == {False}


def test_a_time_for_reducing_holds_for_hangs_too():
    assert Settings().seconds_to_reduce(hang=True) < Settings().seconds_to_reduce()
    assert Settings(reduce_time=20).seconds_to_reduce(hang=True) == 20


def test_a_file_on_which_the_engine_stalls_once_passes(tmp_path):
    (tmp_path / "a.calc").write_text("1 + 1")
    engine = script("test -e stalled || { touch stalled; sleep 600; }; echo 2")
    ran = run(tmp_path, "diff", "a.calc", "--language", CALC, "--engine", engine, "--timeout=1")
    assert (ran.status, ran.run["incomparable"]) == (0, 1)


def test_a_frozen_machine_is_not_blamed_on_the_language(impatient):
    calls = itertools.count()

    def generate(*arguments):
        if not next(calls):
            os.system(f"kill -STOP {os.getpid()}; sleep 1; kill -CONT {os.getpid()}")
        return LANGUAGE.generate(*arguments)

    assert check(right, dataclasses.replace(LANGUAGE, generate=generate), examples=3)


class Symbol:
    """Interned, so that a copy is another symbol."""


SYMBOLS = Symbol(), Symbol()


def test_a_case_keeps_the_parts_that_are_compared_by_identity():
    def evaluate(case, context):
        return twinrun.Outcome("ok", SYMBOLS.index(case[0]))

    language = twinrun.Language(
        name="symbols",
        extension=".sym",
        parse=lambda source, inputs: [SYMBOLS[int(source.text)]],
        show=lambda case: str(SYMBOLS.index(case[0])),
        generate=lambda choices, features, scale: [choices.pick(SYMBOLS)],
        reference=evaluate,
        optimized=evaluate,
    )
    assert check(language=language, examples=2)


def test_a_parser_that_raises_on_a_cut_text_does_not_end_the_reduction():
    language = twinrun.Language(
        name="pairs",
        extension=".pair",
        parse=lambda source, inputs: source.text.split()[1] and source.text,
        show=str,
        generate=lambda choices, features, scale: "first second third",
        reference=lambda case, context: twinrun.Outcome("ok", 0),
    )
    (finding,) = check(lambda request: 1, language, examples=1).findings
    assert len(finding.source.split()) == 2


def test_a_replay_includes_the_newer_features_that_the_run_did(tmp_path):
    language = dataclasses.replace(LANGUAGE, later=frozenset(["division"]))
    (finding,) = check(floors, language, include=["all"], out=tmp_path / "out").findings
    assert "--include all" in finding.replay
