"""`twinrun bench --against`, in a user's repository. Every verdict here rests on counts or answers."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from claims_engines import write_engine, write_project
from harness_tools import ROOT, twinrun

from twinrun.claims.revisions import built_sites
from twinrun.model.errors import EngineStartError, UsageError


def git(*words):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *identity, *words], text=True)


def commit():
    Path(".gitignore").write_text("twinrun-report/\n__pycache__/\nbuilt.py\n")
    git("init", "--quiet")
    git("add", "--all")
    git("commit", "--quiet", "--message=base")


def test_an_improvement_passes_and_the_repository_is_left_alone(tmp_path):
    write_project(power=2, more="slowdown=1e6")
    commit()
    write_engine(power=1)
    before = git("status", "--porcelain"), git("worktree", "list"), git("for-each-ref")
    ran = twinrun(tmp_path, "bench", "--against", "HEAD")
    assert ran.status == 0 and ran.report["claims"][0]["series"][0]["values"] == [10, 20, 40]
    assert (git("status", "--porcelain"), git("worktree", "list"), git("for-each-ref")) == before


def test_each_side_of_an_installed_package_is_its_own(tmp_path, monkeypatch):
    write_project("py:mypackage:run", path="lib/mypackage/__init__.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"), prepend=":")
    commit()
    write_engine("lib/mypackage/__init__.py", power=2)
    ran = twinrun(tmp_path, "bench", "--against", "HEAD")
    assert ran.status == 1 and "exponent of work +1.00" in ran.out and "a regression" in ran.out
    (words,) = ran.report["claims"][0]["problems"]
    assert words.endswith("40 times as much work at n = 40; linear became quadratic")
    assert ran.out.startswith(f"FAIL linear  {words}\n")
    assert "preparing both sides, to compare with HEAD" in ran.err and "measuring linear" in ran.err


def test_each_side_of_a_command_is_built(tmp_path):
    write_project(f"cmd:{sys.executable} -S {tmp_path}/built.py")
    commit()
    shutil.copy("engine.py", "built.py")
    write_engine(factor=2)
    ran = twinrun(tmp_path, "bench", "--against", "HEAD", "--build", "cp engine.py built.py")
    assert ran.status == 1 and "work +100%" in ran.out


@pytest.mark.parametrize(
    ("faults", "status", "message"),
    [({"error": 1}, 1, "the answer has changed"), ({"crash": True}, 3, "nothing could be measured")],
)
def test_against_another_engine(tmp_path, faults, status, message):
    write_project()
    write_engine("old.py", **faults)
    ran = twinrun(tmp_path, "bench", "--against", "py:old.py:run")
    assert ran.status == status and message in ran.out + ran.err


def test_an_engine_that_no_revision_can_change_is_refused(tmp_path):
    write_project("optimized")
    commit()
    ran = twinrun(tmp_path, "bench", "--against", "HEAD")
    assert ran.status == 2 and "no revision can change it" in ran.err


@pytest.mark.parametrize(
    ("ref", "build", "error", "message"),
    [
        ("mian", None, UsageError, "neither an engine nor a commit"),
        ("--all", None, UsageError, "neither an engine nor a commit"),
        ("HEAD", "false", EngineStartError, "exit status 1"),
    ],
)
def test_a_bad_revision_or_build_is_explained(ref, build, error, message):
    commit()
    with pytest.raises(error, match=message), built_sites(ref, build):
        pass


def test_the_trials_regressions_still_apply(tmp_path):
    for change in runpy.run_path(ROOT / "benchmarks" / "gate_trials.py")["CHANGES"].values():
        if change.file:
            (tmp_path / change.file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / change.file, change.file)
            change.apply(tmp_path)
            edited = Path(change.file).read_text()
            assert compile(edited, change.file, "exec") and edited != (ROOT / change.file).read_text()
