import ast
import json
import signal
import subprocess
import sys

import pytest
from harness_tools import ROOT
from rego_examples import EXAMPLES, LAZY_EXAMPLES, parsed, source_of, spaced

import twinrun
from twinrun.builtin.rego import LANGUAGE
from twinrun.builtin.rego.peers.guard import refuse_other_builtins
from twinrun.engines.specs import is_installed
from twinrun.languages.outcome import Unsupported

FINDINGS = ROOT / "examples" / "findings"
RESPELLED = "sprintf with fractions in data"
SCRIPTS = [
    pytest.param(peer.name, script, id=script.stem)
    for peer in LANGUAGE.peers
    for script in sorted(FINDINGS.glob(f"{peer.name.replace('-', '_')}_*.py"))
]


def installed(name):
    if not is_installed(next(peer for peer in LANGUAGE.peers if peer.name == name)):
        pytest.skip(f"{name} is not installed")
    return name


def result_of(source, engine):
    outcome = twinrun.evaluate("rego", source, engine)
    if outcome["status"] != "ok":
        return outcome["error"]["kind"]
    value = outcome["value"]
    return json.dumps(value["result"], ensure_ascii=False) if value["defined"] else "undefined"


@pytest.mark.parametrize(
    "rules",
    [
        "p := time.now_ns()",
        "p if { x := count([]) with count as opa.runtime }",
        "time := 1\np := time.now_ns()",
    ],
)
def test_no_other_builtin_is_passed_to_a_real_engine(rules):
    with pytest.raises(Unsupported):
        refuse_other_builtins(parsed(f"package t\n{rules}"))


@pytest.mark.peer
def test_opa_gives_the_result_of_every_example():
    installed("opa")
    # In a process of its own, since Go's threads do not survive the forks of other tests.
    program = (
        "from rego_examples import *\nfrom twinrun.builtin.rego.peers.opa import evaluate\n"
        "for rules, _ in EXAMPLES + LAZY_EXAMPLES: print(shown(evaluate, source_of(rules)))"
    )
    support = ROOT / "tests" / "support"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=support, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == [spaced(result) for _, result in EXAMPLES + LAZY_EXAMPLES]


@pytest.mark.peer
def test_the_reference_agrees_with_opa_apart_from_its_known_bugs():
    result = twinrun.check(
        "rego", installed("opa"), seed=1, examples=500, known=FINDINGS / "known.toml", out=None, timeout=60
    )
    assert result
    assert result.report.runs[0].agreed > 400
    assert not result.report.runs[0].stale


@pytest.mark.peer
@pytest.mark.parametrize("name", ["rego-cpp", "regorus"])
def test_an_adapter_carries_answers_and_errors(name):
    assert result_of(source_of('p := {"a": [input.n, data.a[0]]}'), installed(name)) == '{"a": [1, 7]}'
    assert result_of(source_of("p := input.x"), name) == "undefined"
    assert result_of(source_of("p := x if some x in input.a"), name) == "eval_conflict_error"


@pytest.mark.peer
@pytest.mark.parametrize("name", ["rego-cpp", "regorus"])
def test_generated_cases_soon_find_a_small_wrong_answer(name):
    result = twinrun.check("rego", installed(name), seed=1, examples=250, fail_fast=True, out=None, timeout=3)
    assert result.findings[0].size <= 15


@pytest.mark.peer
@pytest.mark.parametrize(("name", "script"), SCRIPTS)
def test_each_finding_shows_with_its_engine_alone_and_is_confirmed(name, script):
    installed(name)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    expected, *actual = [line.partition(":")[2].strip() for line in done.stdout.splitlines()]
    assert (done.returncode, len(actual)) == ((-signal.SIGSEGV, 0) if "segfault" in script.stem else (0, 1))
    assert [expected] != actual

    parts = {
        node.targets[0].id: node.value.value
        for node in ast.parse(script.read_text()).body
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
    }
    header = [f"# {key.lower()}: {parts[key]}\n" for key in ("INPUT", "DATA") if key in parts]
    source = "".join([*header, f"# query: data.{parts['POLICY'].split()[1]}.p\n", parts["POLICY"]])
    assert result_of(source, "reference") == expected
    if name != "opa":
        # These bindings are always strict, so what is undefined by default is an error in them.
        allowed = [expected, "lenient builtins"] if expected == "undefined" else [expected]
        assert result_of(source, installed("opa")) in allowed


@pytest.mark.peer
@pytest.mark.parametrize(
    ("number", "result"), [("2.5", '"[2.5]"'), ("2.0", RESPELLED), ("0.00001", RESPELLED)]
)
def test_opa_is_not_blamed_for_numbers_that_its_bindings_respell(number, result):
    source = f'# data: {{"n": [{number}]}}\n# query: data.t.p\npackage t\np := sprintf("%v", [data.n])'
    assert result_of(source, installed("opa")) == result


@pytest.mark.peer
@pytest.mark.parametrize(
    ("header", "value", "result"),
    [
        ("", "count([" + "1,\n" * 2000 + "])", "2000"),
        ("", "1" + " - (1" * 40 + ")" * 40, "deeply nested expressions"),
        (f"# input: {'[' * 127}{']' * 127}\n", "count(input)", "1"),
        (f"# input: {'[' * 128}{']' * 128}\n", "count(input)", "deeply nested documents"),
    ],
    ids=["wide", "deep", "input at the limit", "input past it"],
)
def test_regorus_is_not_blamed_for_the_limits_of_its_front_end(header, value, result):
    assert result_of(f"{header}# query: data.t.p\npackage t\np := {value}", installed("regorus")) == result


@pytest.mark.peer
def test_rego_cpp_answers_without_the_private_module_of_regopy(monkeypatch):
    pytest.importorskip("regopy")
    monkeypatch.setitem(sys.modules, "regopy.rego_shared", None)
    assert result_of(source_of("p := 12345678901234567890"), "rego-cpp") == "12345678901234567890"
    assert result_of(source_of("p := x if some x in input.a"), "rego-cpp") == "error codes"
