"""`twinrun bench` and its pytest form, on a user's own claims. Every verdict here rests on counts."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from claims_engines import CHECK, write_engine, write_project
from click.testing import CliRunner
from harness_tools import TWINRUN, twinrun

from twinrun import Claim, Growth, UsageError, Workload, assert_claim, claims_of
from twinrun.claims.catalogue import aimed, checked, chosen_claims
from twinrun.claims.contenders import Contender, ProbeProcess, RunFailed, Site
from twinrun.claims.counts import load_counts
from twinrun.cli import bench
from twinrun.engines.registry import BUILT_IN
from twinrun.model.settings import Settings, load_settings
from twinrun.reports.model import ClaimResult

PLAIN = Claim("plain", "", "while", Workload("assign", "x = {}".format), (10, 20, 40), Growth(1))


def own_claim():
    settings = load_settings()
    (claim,) = aimed(chosen_claims([], [], settings), settings, alone=False)
    return claim


def test_a_refuted_claim_fails_the_command(tmp_path):
    write_project(power=2)
    ran = twinrun(tmp_path, "bench")
    (claim,) = ran.report["claims"]
    assert (ran.status, claim["expected"], claim["verdict"]) == (1, "confirmed", "refuted")
    assert "FAIL linear" in ran.out and "slope 2.00" in ran.out
    assert {series["metric"] for series in claim["series"]} >= {"work", "time"}


def test_a_claim_may_expect_to_be_refuted():
    write_project(f"cmd:{sys.executable} -S engine.py", power=2, more='expected="refuted"')
    assert_claim(own_claim())
    write_engine(power=1)
    with pytest.raises(AssertionError, match="expected refuted"):
        assert_claim(own_claim())


@pytest.mark.parametrize("check", [CHECK, "None"], ids=["by its check", "by the reference"])
def test_a_wrong_answer_fails_whatever_it_cost(check):
    write_project(check=check, error=1)
    with pytest.raises(AssertionError, match="wrong answer at n = 10"):
        assert_claim(own_claim())


def test_a_crash_fails():
    write_project(crash=True)
    with pytest.raises(AssertionError, match=r"fails at n = 10.*exit status 9"):
        assert_claim(own_claim())


def test_without_a_count_a_claim_on_work_is_inconclusive():
    write_project(factor=0)
    with pytest.warns(UserWarning, match="no work is counted"):
        assert_claim(own_claim())


def test_when_strict_an_inconclusive_claim_fails_and_its_report_agrees(tmp_path):
    write_project(factor=0)
    with pytest.raises(AssertionError, match=r"(?s)inconclusive.*no work is counted"):
        assert_claim(own_claim(), strict=True)
    assert twinrun(tmp_path, "bench").status == 0
    ran = twinrun(tmp_path, "bench", "--strict")
    assert ran.status == 1 and "FAIL linear  inconclusive" in ran.out and ran.report["claims"][0]["problems"]
    assert "<failure" in Path("twinrun-report/junit.xml").read_text()
    write_engine()
    assert_claim(own_claim(), strict=True)


@pytest.mark.parametrize(
    ("check", "status", "message"),
    [
        ("lambda n, state: state['y']", 1, "the workload's check raised KeyError at mine.py:4: 'y'"),
        ("lambda n, state: None", 1, "it must return True"),
        ("lambda state: True", 2, "must be a function of (n, answer), but it takes (state)"),
    ],
)
def test_a_broken_check_is_named(tmp_path, check, status, message):
    write_project(check=check)
    ran = twinrun(tmp_path, "bench")
    assert ran.status == status and message in ran.out + ran.err


def test_results_come_in_the_order_of_the_claims(monkeypatch):
    def backwards(task, claims, jobs):
        for index, claim in reversed(list(enumerate(claims))):
            yield index, ClaimResult(id=claim.id, expected="confirmed", verdict="confirmed")

    monkeypatch.setattr(bench, "perform_all", backwards)
    out = CliRunner().invoke(bench.command, ["unify"]).output
    assert re.findall(r"ok   (\S+)", out) == [claim.id for claim in claims_of("unify")]


def test_a_terminal_gets_a_live_status_and_a_red_failure(monkeypatch):
    write_project(power=2)
    monkeypatch.setenv("TERM", "xterm")
    for name in ("CI", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    screen, terminal = os.openpty()
    subprocess.run([*TWINRUN, "bench", "--quick"], stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as reader:
        while chunk := reader.read(4096):
            shown += chunk
    assert b"measuring linear (0 of 1 done)\r\x1b[J" in shown
    assert b"\r\x1b[J\x1b[31m\x1b[1mFAIL\x1b[0m linear" in shown


def test_recorded_counts_catch_a_constant_factor(tmp_path):
    write_project()
    assert twinrun(tmp_path, "bench", "--quick", "--record").status == 0
    assert load_counts(Path("twinrun-counts.json")) == {"linear": {10: 10, 20: 20, 40: 40}}
    write_engine(factor=2)
    ran = twinrun(tmp_path, "bench", "--quick")
    assert ran.status == 1 and "from the recorded 10 to 20" in ran.out


@pytest.mark.parametrize(("text", "message"), [("[", "counts.json"), ('{"format": 2}', "newer")])
def test_an_unreadable_record_is_refused(text, message):
    Path("counts.json").write_text(text)
    with pytest.raises(UsageError, match=message):
        load_counts(Path("counts.json"))


def test_pytest_benchmark_saves_and_compares_the_measured_times():
    write_project()
    Path("test_mine.py").write_text(
        "import dataclasses, mine, twinrun\n"
        "def test_it(benchmark):\n"
        "    claim = dataclasses.replace(mine.CLAIMS[0], engine='py:engine.py:run')\n"
        "    twinrun.assert_claim(claim, benchmark)\n"
    )
    # An engine that spends a known CPU time, which pytest-benchmark's own clock would not see.
    with Path("engine.py").open("a") as engine:
        engine.write(
            "import time\n"
            "def run(request):\n"
            "    until = time.process_time() + 0.005\n"
            "    while time.process_time() < until: pass\n"
            "    return answer(request.source)\n"
        )
    subprocess.run([sys.executable, "-m", "pytest", "-q", "--benchmark-save=first"], check=True)
    (saved,) = json.loads(next(Path(".benchmarks").rglob("*first.json")).read_text())["benchmarks"]
    assert saved["stats"]["min"] >= 0.005 and saved["stats"]["rounds"] == 3
    assert saved["extra_info"]["verdict"] == "confirmed"
    assert "test_it" in subprocess.check_output(
        [sys.executable, "-m", "pytest_benchmark", "compare"], text=True
    )


def asked(source, timeout=10):
    Path("case.while").write_text("x = 1")
    Path("engine.py").write_text(source)
    probe = ProbeProcess(Site(), Settings(timeout=timeout))
    try:
        return probe.ask(Contender("while", "py:engine.py:run"), Path("case.while"), "time", warm=False)
    finally:
        probe.close()


def test_the_time_of_an_engines_subprocess_is_the_engines():
    spin = "import time\\nwhile time.process_time() < 0.15: pass"
    call = f"subprocess.run([sys.executable, '-S', '-c', '{spin}'])"
    assert asked(f"import subprocess, sys\ndef run(request):\n    {call}\n    return {{}}")["time"] >= 0.15


@pytest.mark.parametrize("body", ["time.sleep(600)", "while True: pass"])
def test_a_hang_ends(body, monkeypatch):
    monkeypatch.setattr("twinrun.claims.contenders._START_SECONDS", 0.4)
    with pytest.raises(RunFailed, match="no answer"):
        asked(f"import time\ndef run(request):\n    {body}", timeout=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sizes": (10, 20)}, "3 or more sizes"),
        ({"sizes": (10, 40, 20)}, "ascending"),
        ({"quick": (0, 1, 2)}, "positive"),
        ({"bound": 2}, "its bound must be"),
        ({"workload": str}, "its workload must be"),
        ({"metrics": ("speed",)}, "work, time, memory"),
        ({"without": "hoisting"}, "not strings"),
        ({"slowdown": -1}, "0 or more"),
        ({"engine": print}, "must be strings"),
        ({"statement": None}, "must be strings"),
        ({"metrics": 5}, "lists of names"),
        ({"without": None}, "lists of names"),
        ({"workload": Workload("w", "x = 1")}, r"build must be a function of \(n\), not 'x = 1'"),
        ({"workload": Workload("w", lambda: "")}, r"build must be a function of \(n\), but it takes \(\)"),
        ({"workload": Workload("w", str, lambda a: True)}, r"of \(n, answer\), but it takes \(a\)"),
        ({"workload": Workload("w", str, lambda n, a: (yield))}, "without `async` or `yield`"),
        ({"language": "whlie"}, "unknown language"),
    ],
)
def test_a_malformed_claim_is_refused(change, message):
    with pytest.raises(UsageError, match=message):
        checked(replace(PLAIN, **change), Settings())


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda n: 1 / 0, r"build\(10\) raised ZeroDivisionError at test_command.py:\d+: division by zero"),
        (sys.exit, "raised SystemExit"),
        (lambda n: None, "must return source text or a case of while, not None"),
        (lambda n: "x = = 1", "does not parse"),
    ],
)
def test_a_broken_workload_is_a_usage_error(build, message):
    with pytest.raises(UsageError, match=message):
        assert_claim(replace(PLAIN, workload=Workload("broken", build)))


@pytest.mark.parametrize("language", BUILT_IN)
def test_each_language_has_well_formed_claims_that_are_named_after_it(language):
    claims = chosen_claims([language], [], Settings())
    assert claims == claims_of(language) != []
    assert all(claim.id.startswith(f"{language}-") for claim in claims)


def test_another_engine_gets_only_the_claims_that_need_none_of_our_switches():
    claims = aimed(claims_of("unify"), Settings(engine=("cmd:x",)), alone=False)
    assert {(claim.id.rpartition("-")[0], claim.engine) for claim in claims} == {("unify-linear", "cmd:x")}


@pytest.mark.parametrize("language", BUILT_IN)
def test_only_an_engine_that_asks_gets_a_workload_with_newer_syntax(language):
    def ids(**settings):
        return {claim.id for claim in aimed(claims_of(language), Settings(**settings), alone=True)}

    released, every = ids(engine=("cmd:x",)), ids(engine=("cmd:x",), include=("all",))
    assert released <= every
    assert language != "unify" or "unify-ac" in every - released


def test_a_check_that_hangs_is_named(monkeypatch):
    monkeypatch.setattr(Settings, "patience", 0.05)
    write_project(check="lambda n, state: __import__('time').sleep(600)")
    ran = CliRunner().invoke(bench.command, ["--quick"], standalone_mode=False)
    assert (ran.return_value, "check at n = 10 did not end" in ran.output) == (3, True)


def test_a_named_engine_is_measured(tmp_path):
    write_project("mine")
    with open("twinrun.toml", "a") as settings:
        settings.write('engines.mine.spec = "py:engine.py:run"\n')
    ran = twinrun(tmp_path, "bench", "--quick")
    assert (ran.status, ran.report["claims"][0]["verdict"]) == (0, "confirmed")
