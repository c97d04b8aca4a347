"""The examples do what they say."""

import shutil
import subprocess
import sys

import pytest
from harness_tools import EXAMPLES, twinrun

from twinrun.engines.registry import spec_for_file

PROGRAMS = [path for path in sorted(EXAMPLES.glob("programs/*.*")) if spec_for_file(path)]


def copy_of(example, folder):
    return shutil.copytree(EXAMPLES / example, folder, dirs_exist_ok=True)


def test_the_python_engines_bug_is_found_and_mending_it_turns_the_test_green(tmp_path):
    copy_of("python_engine", tmp_path)
    test = [sys.executable, "-m", "pytest", "--twinrun-seed=1", "--twinrun-examples=250"]
    failed = subprocess.run(test, capture_output=True, text=True)
    assert failed.returncode == 1
    assert "accepts a cycle" in failed.stdout

    source = (tmp_path / "unifier.py").read_text()
    source = source.replace(
        "occurs(name: str, term: Term) -> bool:", "occurs(name, term, seen):\n    term = walk(term, seen)"
    )
    source = source.replace("occurs(name, argument)", "occurs(name, argument, seen)")
    source = source.replace('not occurs(variable["name"], other)', "not cyclic")
    source = source.replace(
        "bindings[variable", 'cyclic = occurs(variable["name"], other, bindings); bindings[variable'
    )
    (tmp_path / "unifier.py").write_text(source)
    mended = subprocess.run(test, capture_output=True, text=True)
    assert mended.returncode == 0, mended.stdout


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_javascript_engine_conforms(tmp_path):
    copy_of("node_engine", tmp_path)
    ran = twinrun(tmp_path, "check", "unify", "--engine=cmd:node unifier.js", "--seed=1", "--examples=500")
    assert (ran.status, ran.run["agreed"]) == (0, 500)


def test_the_language_of_ones_own_gets_reduction_blame_and_a_report(tmp_path):
    ran = twinrun(copy_of("own_language", tmp_path), "check", "--seed=1")
    assert (ran.findings[0]["source"], ran.findings[0]["culprit"]) == ("(-1 / 2)", ["shift"])
    assert ran.findings[0]["id"] in (tmp_path / "twinrun-report" / "index.html").read_text()


def test_the_workflow_meets_githubs_schema():
    checker = [sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.github-workflows"]
    checked = subprocess.run([*checker, EXAMPLES / "github-workflow.yml"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.name)
def test_each_example_program_runs_alike_on_both_engines(program, tmp_path):
    ran = twinrun(tmp_path, "diff", program, "--jobs=1", "--timeout=120")
    assert ran.status == 0, ran.out + ran.err
    assert ran.run["agreed"] == 1
