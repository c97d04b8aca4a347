"""Long and deep policies end in an answer, and runaway ones in a limit."""

import pytest
from rego_engine_runs import outcome, policy, result

from twinrun.languages.context import Context
from twinrun.optimized.rego.engine import evaluate

N = 1500
LARGE = {
    "chain of rules": ["r0 := input", *[f"r{i + 1} := r{i} + data.k" for i in range(N)], f"p := r{N}"],
    "chain of known rules": ["r0 := 0", *[f"r{i + 1} := r{i} + data.k" for i in range(N)], f"p := r{N}"],
    "chain of functions": [
        "f0(x) := x",
        *[f"f{i + 1}(x) := f{i}(x + 1)" for i in range(N)],
        f"p := f{N}(input)",
    ],
    "long body": [f"p := x{N} if {{ x0 := input", *[f"x{i + 1} := x{i} + data.k" for i in range(N)], "}"],
}


@pytest.mark.parametrize("name", LARGE)
def test_a_large_policy_gets_its_answer(name):
    case = policy("\n".join(LARGE[name]), "0", '{"k": 1}')
    assert [result(evaluate, case, Context(tier=tier)) for tier in ("auto", "direct")] == [str(N)] * 2


def test_fuel_ends_a_long_search():
    case = policy("p if { z := numbers.range(1, input); z[_] + z[_] + z[_] < 0 }", "1000")
    assert outcome(evaluate, case, Context(fuel=1000)).status == "limit"
