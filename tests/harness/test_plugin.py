"""The pytest plugin and the rest of the Python API."""

import subprocess
import sys

import hypothesis
import pytest
from harness_miniatures import floors, right
from harness_tools import CALC, MINIATURES, function

import twinrun

TESTS = f"""
def test_right(twinrun_check):
    twinrun_check("calc", {function("right")!r})

def test_named(twinrun_check):
    twinrun_check("calc", "mine")

def test_wrong(twinrun_check):
    twinrun_check("calc", lambda request: 0)
"""


def run_pytest(*words):
    return subprocess.run([sys.executable, "-m", "pytest", *words], capture_output=True, text=True)


def test_the_fixture_works_under_xdist_with_the_projects_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(MINIATURES.parent))
    (tmp_path / "test_mine.py").write_text(TESTS)
    (tmp_path / "pyproject.toml").write_text(
        f"[tool.twinrun]\nlanguages = [{CALC!r}]\nexamples = 30\nengines.mine.spec = {function('right')!r}\n"
    )
    out = run_pytest("-n2", "--twinrun-seed=3").stdout
    assert "1 failed, 2 passed" in out
    assert "30 cases" in out
    assert "repeat it with --twinrun-seed 3" in out
    assert len(list(tmp_path.glob("twinrun-report/pytest/*/report.json"))) == 3


def test_an_unrelated_run_imports_nothing_of_the_harness(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys\n"
        "def test_modules():\n"
        "    loaded = {name for name in sys.modules if name.startswith('twinrun')}\n"
        "    assert loaded == {'twinrun', 'twinrun.pytest_plugin'}\n"
    )
    assert run_pytest().returncode == 0
    assert not (tmp_path / "twinrun-report").exists()


def conformance_property(engine):
    @hypothesis.settings(derandomize=True, deadline=None, database=None, max_examples=300)
    @hypothesis.given(twinrun.cases(CALC))
    def conforms(request):
        try:
            answer = engine(request)
        except twinrun.ProgramError as error:
            answer = error.outcome()
        twinrun.assert_agrees(request, answer)

    return conforms


def test_the_strategy_serves_an_ordinary_hypothesis_test():
    conformance_property(right)()
    with pytest.raises(AssertionError, match="wrong value"):
        conformance_property(floors)()


def test_evaluate_gives_the_json_form():
    assert twinrun.evaluate(CALC, "-1 / 2") == {"status": "ok", "value": 0}
    assert twinrun.evaluate(CALC, "-1 / 2", "optimized") == {"status": "ok", "value": -1}
    assert twinrun.evaluate(CALC, "1 / 0")["error"]["kind"] == "division by zero"
    assert twinrun.evaluate(CALC, "1 +")["status"] == "rejected"
