"""Evidence counts only for the engine that gave it, and a finding outlives its run."""

import json
import resource
import signal
import subprocess

import pytest
from harness_tools import CALC, MINIATURES, TWINRUN, function, start, twinrun, wait_for

FUZZ = ("fuzz", CALC, "--engine=py:mine.py:run", "--seed=1", "--jobs=1")


def install(folder, miniature, hidden):
    """If `hidden`, the engine changes while its own file does not."""
    (folder / "choice.txt").write_text(miniature)
    choice = "open('choice.txt').read()" if hidden else repr(miniature)
    (folder / "mine.py").write_text(
        f"import sys\nsys.path.append({str(MINIATURES.parent)!r})\n"
        f"import harness_miniatures\nrun = getattr(harness_miniatures, {choice})\n"
    )


def edit_campaign(folder, **changes):
    path = folder / "twinrun-report" / "campaign.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize("examples", [500, 751])
@pytest.mark.parametrize(("before", "after", "status"), [("right", "floors", 1), ("floors", "right", 0)])
def test_a_resumed_campaign_judges_todays_engine(before, after, status, examples, hidden, tmp_path):
    install(tmp_path, before, hidden)
    assert twinrun(tmp_path, *FUZZ, "--examples=750").status == 1 - status
    edit_campaign(tmp_path, finished=False)
    install(tmp_path, after, hidden)
    ran = twinrun(tmp_path, *FUZZ, f"--examples={examples}")
    assert ran.status == status
    assert status or ran.run["agreed"] == ran.run["cases"] == examples


def test_a_campaign_without_its_tracks_is_damaged(tmp_path):
    install(tmp_path, "right", False)
    twinrun(tmp_path, *FUZZ, "--examples=1")
    edit_campaign(tmp_path, finished=False, tracks=[])
    ran = twinrun(tmp_path, *FUZZ)
    assert ran.status == 2
    assert "campaign.json is damaged" in ran.err


@pytest.mark.parametrize("ending", [signal.SIGHUP, signal.SIGKILL])
def test_a_killed_check_leaves_its_finding_and_no_green_badge(ending, tmp_path):
    out = tmp_path / "twinrun-report"
    assert twinrun(tmp_path, "check", CALC, "--engine", function("right"), "--examples=5").status == 0
    process = start(tmp_path, "check", CALC, "--engine", function("wrong_and_then_stuck"), "--timeout=500")
    wait_for(lambda: "failed" in (out / "badge.json").read_text())
    second = twinrun(tmp_path, "check", CALC)
    process.send_signal(ending)
    process.wait()
    assert (second.status, "another twinrun is writing to twinrun-report" in second.err) == (2, True)
    assert second.report["partial"]
    assert (out / second.findings[0]["file"]).read_text() == second.findings[0]["source"]
    assert twinrun(tmp_path, "check", CALC, "--engine", function("right"), "--examples=5").status == 0


def test_only_the_reduced_program_is_left(tmp_path):
    ran = twinrun(tmp_path, "check", CALC, "--seed=1")
    assert [path.read_text() for path in tmp_path.glob("twinrun-report/findings/*")] == ["(-1 / 2)"]
    assert ran.findings[0]["original_size"] > 3


def test_a_full_disk_is_named_and_the_findings_are_still_shown(tmp_path):
    process = subprocess.Popen(
        [*TWINRUN, "fuzz", CALC, "--seed=1", "--time=600"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_for(
        lambda: (
            list(tmp_path.glob("twinrun-report/findings/*"))
            and (tmp_path / "twinrun-report/campaign.json").exists()
        )
    )
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100, 100))
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert "FAIL calc" in out
    assert "twinrun-report/campaign.json: cannot save" in err
    assert "twinrun-report/report.json: cannot write" in err
    assert not (tmp_path / "twinrun-report" / "badge.svg").exists()


def test_a_campaign_that_starts_again_does_not_count_its_findings_twice(tmp_path):
    install(tmp_path, "floors", False)
    (first,) = twinrun(tmp_path, *FUZZ, "--examples=100").findings
    (again,) = twinrun(tmp_path, *FUZZ, "--examples=100", "--resume").findings
    assert 2 < first["occurrences"] <= again["occurrences"] <= first["occurrences"] + 1


def test_a_resumed_campaign_skips_no_case_and_absorbs_none_twice(tmp_path):
    install(tmp_path, "floors", False)
    twinrun(tmp_path, *FUZZ, "--examples=100", "--accept=known")
    twinrun(tmp_path, *FUZZ, "--examples=100")
    ran = twinrun(tmp_path, *FUZZ, "--examples=300", "--resume")
    run = ran.run
    assert (ran.status, run["spans"]) == (0, [[0, 300]])
    assert sum(f["occurrences"] for f in ran.findings) == run["cases"] - run["agreed"]


def test_a_flaky_finding_is_carried_only_for_the_same_engine(tmp_path):
    install(tmp_path, "flaky", False)
    assert twinrun(tmp_path, *FUZZ, "--examples=10").findings[0]["flaky"]
    install(tmp_path, "right", False)
    assert twinrun(tmp_path, *FUZZ, "--examples=10", "--resume").status == 0


def test_a_campaign_that_starts_again_runs_the_corpus_again(tmp_path):
    (tmp_path / "own.py").write_text(
        f"import dataclasses, sys\nsys.path.append({str(MINIATURES.parent)!r})\n"
        "from harness_miniatures import LANGUAGE as L\n"
        "OWN = dataclasses.replace(L, examples=[L.parse(__import__('twinrun').Source('99'), None)])\n"
    )
    words = ("fuzz", "py:own.py:OWN", *FUZZ[2:])
    install(tmp_path, "floors", True)
    twinrun(tmp_path, *words, "--examples=250")
    install(tmp_path, "right", True)
    assert twinrun(tmp_path, *words, "--examples=260", "--resume").run["cases"] == 261
