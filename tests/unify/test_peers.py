import re
import subprocess
import sys
from pathlib import Path

import pytest
from unify_while_cases import outcome, read

import twinrun
from twinrun.builtin.unify import LANGUAGE
from twinrun.engines.specs import is_installed
from twinrun.generators.unify import workloads
from twinrun.languages.outcome import Outcome

pytestmark = pytest.mark.peer
FINDINGS = Path(__file__).parents[2] / "examples" / "findings"


def installed(name):
    if not is_installed(next(peer for peer in LANGUAGE.peers if peer.name == name)):
        pytest.skip(f"{name} is not installed")
    return name


@pytest.mark.parametrize("name", ["swipl", "maude", "logical-unification"])
def test_the_reference_agrees_with(name):
    result = twinrun.check("unify", installed(name), seed=1, examples=300, timeout=60)
    assert result
    assert result.report.runs[0].agreed >= 297  # The reference may run out of fuel on an AC problem.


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


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("sympy", ":- commutative(f). f(a, b) = f(X, Y).", 2),
        ("maude", ":- ac('+'). '+'(X, {\"k\": Y}) = '+'(1, '+'(1.0, Z)).", 2),
        ("elpi", "forall x, y: F(x) = h(G(x, y), [c0]).", 1),
        ("swipl", "{X = Y + 1r2, Y > 0}. Z = f(X).", 1),
    ],
)
def test_answers_to_extended_problems_come_back(name, text, count):
    answer = twinrun.evaluate("unify", text, installed(name))
    assert len(answer["value"]["unifiers"]) == count
    problem = read(LANGUAGE, text)
    given = Outcome("ok", LANGUAGE.from_json(problem, answer["value"]))
    assert LANGUAGE.compare(problem, outcome(LANGUAGE.reference, problem), given).result == "agree"


def test_elpi_differs_only_where_both_sides_have_the_same_variable():
    result = twinrun.check("unify", installed("elpi"), seed=1, examples=600, timeout=60)
    assert result.report.runs[0].agreed > 580
    for finding in result.findings:
        assert re.search(r"\b([A-Z])\(.*= .*\b\1\(", finding.source), finding.source


def test_the_finding_in_elpi_shows_with_elpi_alone():
    command = [installed("elpi"), "-no-tc", "-test", FINDINGS / "elpi_same_variable.elpi"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected, actual = [line.split()[-1] for line in output.splitlines()]
    assert expected != actual


@pytest.mark.parametrize(("skip", "largest"), [(["commutative"], 8), ([], 14)])
def test_generated_cases_find_a_wrong_answer_in_sympy(skip, largest):
    result = twinrun.check(
        "unify", installed("sympy"), seed=1, examples=500, fail_fast=True, timeout=60, skip=skip
    )
    assert result.findings[0].symptom in ("accepts a cycle", "cyclic bindings", "RecursionError")
    assert result.findings[0].size <= largest


@pytest.mark.parametrize("script", sorted(FINDINGS.glob("sympy_*.py")), ids=lambda path: path.stem)
def test_each_finding_shows_with_sympy_alone(script):
    installed("sympy")
    output = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    expected, actual = [line.partition(":")[2].strip() for line in output.splitlines()]
    assert expected != actual
