import json
import subprocess
import sys
from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, read
from harness_tools import EXAMPLES

import twinrun
from twinrun.engines.specs import is_installed

pytestmark = pytest.mark.peer
PEERS = {peer.name: peer for peer in LANGUAGE.peers if not peer.name.startswith("souffle")}
SCRIPTS = sorted(path for name in PEERS for path in (EXAMPLES / "findings").glob(f"{name}_*.py"))
GRAPH = "e(1, 2). e(1, 3). e(2, 3). e(-7, 1). s(b). s(ab). s('a b'). "
TRANSLATED = [
    "p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), p(Y, Z).",
    "p(Y) :- e(_, Y), not e(Y, _). q :- not e(9, 9). r :- not q.",
    "p(Z, Z, 0) :- e(X, Y), X < Y, Y = Z.",
    "p(X / 2, X mod 2, -X, min(X, 0)) :- e(X, _).",
    "p(X, count : e(X, _), sum Y : e(Y, X)) :- e(_, X).",
    "p(sum X : e(X, _), count : e(9, _)). q(min X : e(9, X)).",
    "p(X) :- 3 = max Y : e(X, Y).",
    "p(0). p(-2147483648). n(0). n(-2147483648). r(Y) :- n(Y), p(-Y), p(Y * 2). p(X) :- r(X).",
    "p(Y) :- e(_, Y), 2147483645 <= Y, Y <= 2147483647.",
    "p(range(4, 1), range(0, 5, 2), range(1, 2, 0)).",
    "p(cat(X, X), strlen(X)) :- s(X), match('a.*', X).",
    "p(X, Y) :- s(X), s(Y), X < Y.",
    ".decl p(a: number, b: number) eqrel\n.printsize p\np(1, 2). p(3, 2).",
]


def installed(name):
    if not is_installed(PEERS[name]):
        pytest.skip(f"{name} is not installed")
    return name


@pytest.mark.parametrize("name", PEERS)
def test_an_adapter_translates_all_that_it_declares(name):
    """Through the command, since a process that has run Cozo's threads cannot fork engines afterwards."""
    texts = [text if text.startswith(".") else GRAPH + text for text in TRANSLATED]
    supported = [text for text in texts if LANGUAGE.features_of(read(text)) <= PEERS[name].features]
    for number, text in enumerate(supported):
        Path(f"{number}.dl").write_text(text)
    command = ["diff", ".", "--engine", installed(name), "--jobs", "1", "--out", "out"]
    done = subprocess.run([sys.executable, "-m", "twinrun", *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(Path("out/report.json").read_text())["runs"][0]["agreed"] == len(supported) >= 5


@pytest.mark.parametrize("name", ["clingo", "cozo"])
def test_the_reference_agrees_with(name):
    result = twinrun.check("datalog", installed(name), seed=1, examples=200, timeout=60)
    assert result
    assert result.report.runs[0].agreed >= 170


@pytest.mark.parametrize(("name", "skip"), [("z3", ()), ("nemo", ("arithmetic", "division", "strings"))])
def test_generated_cases_find_a_wrong_answer_in(name, skip):
    """Nemo panics on functions so often that a wrong answer would not be its first finding."""
    result = twinrun.check(
        "datalog", installed(name), seed=1, examples=2000, skip=skip, fail_fast=True, timeout=60
    )
    assert result.findings[0].kind == "wrong-result"
    assert result.findings[0].size <= 40


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_each_finding_shows_with_its_engine_alone(script):
    installed(script.stem.partition("_")[0])
    output = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout
    expected, actual = [line.partition(":")[2].strip() for line in output.splitlines()]
    assert expected != actual


@pytest.mark.parametrize(
    ("name", "rule", "kind"),
    [
        ("cozo", "p(X) :- s(X), match('(?!b).*', X).", "patterns that depend on the regex dialect"),
        ("nemo", "p(X) :- s(X), match('a{,2}', X).", "patterns that depend on the regex dialect"),
        ("cozo", f"p({'min(X, ' * 40}0{')' * 41} :- e(X, _).", "deeply nested min and max"),
        ("nemo", f"p({'X + ' * 40}0) :- e(X, _).", "deeply nested terms"),
    ],
)
def test_an_engine_is_not_blamed_for_what_our_translation_cannot_say(name, rule, kind):
    outcome = twinrun.evaluate("datalog", GRAPH + rule, installed(name))
    assert (outcome["status"], outcome["error"]["kind"]) == ("unsupported", kind)
