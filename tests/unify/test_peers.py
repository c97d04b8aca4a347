import subprocess
import sys
from pathlib import Path

import pytest

import twinrun
from twinrun.builtin.unify import LANGUAGE
from twinrun.engines.specs import is_installed
from twinrun.generators.unify import workloads

pytestmark = pytest.mark.peer
FINDINGS = Path(__file__).parents[2] / "examples" / "findings"


def installed(name):
    if not is_installed(next(peer for peer in LANGUAGE.peers if peer.name == name)):
        pytest.skip(f"{name} is not installed")
    return name


@pytest.mark.parametrize("name", ["swipl", "logical-unification"])
def test_the_reference_agrees_with(name):
    result = twinrun.check("unify", installed(name), seed=1, examples=300, timeout=60)
    assert result
    assert result.report.runs[0].agreed == 300


@pytest.mark.parametrize(
    "text",
    [
        workloads.doubling(60),
        workloads.deep_list(5000),
        "X = f('\\u0000', \"\U0001f600\", 0.1, '[]', nil, {}, _, Y).",
    ],
    ids=["shared", "deep", "constants"],
)
def test_answers_come_back_from_swipl_intact(text):
    assert twinrun.evaluate("unify", text, installed("swipl")) == twinrun.evaluate("unify", text, "optimized")


def test_generated_cases_find_a_wrong_answer_in_sympy():
    result = twinrun.check("unify", installed("sympy"), seed=1, examples=500, fail_fast=True, timeout=60)
    assert result.findings[0].symptom in ("accepts a cycle", "cyclic bindings", "RecursionError")
    assert result.findings[0].size <= 8


@pytest.mark.parametrize("script", sorted(FINDINGS.glob("sympy_*.py")), ids=lambda path: path.stem)
def test_each_finding_shows_with_sympy_alone(script):
    installed("sympy")
    output = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    expected, actual = [line.partition(":")[2].strip() for line in output.splitlines()]
    assert expected != actual
