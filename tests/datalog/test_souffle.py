"""The adapter for Soufflé: on outputs recorded from commit a1303be, and on the program if it is installed."""

import json
import shutil
from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, read, run
from harness_tools import EXAMPLES

import twinrun
from twinrun.builtin.datalog.peers import souffle
from twinrun.languages.context import Context
from twinrun.languages.outcome import Unsupported

RECORDED = json.loads(Path(__file__).with_name("souffle_outputs.json").read_text())
FINDINGS = EXAMPLES / "findings" / "souffle"
HEAD = '.decl s(a: symbol)\n.decl p(a: number)\n.decl f(a: float)\n.output s, p, f\ns("é").\n'

installed = pytest.mark.skipif(not shutil.which("souffle"), reason="Soufflé is not installed")


@pytest.mark.parametrize(
    ("name", "status", "kind", "agrees"),
    [
        ("rows", "ok", "", True),
        ("refusal", "rejected", "Ungrounded variable x", True),
        ("wrong refusal", "rejected", "Ungrounded variable", False),
        ("extension", "unsupported", "extension: unbound variables beside false", None),
        ("zero divisor", "unsupported", "extension: a zero divisor", None),
        ("segmentation fault", "crash", "Segmentation violation", None),
        ("assertion", "crash", "assertion in ValueTranslator.cpp", None),
    ],
)
def test_an_ending_is_told_from_the_others(name, status, kind, agrees):
    source, *ending = RECORDED[name].values()
    program = read(source)
    outcome = run(program, lambda case, _: souffle.outcome_of(case, *ending))
    assert outcome.status == status
    assert outcome.kind.startswith(kind)
    if agrees is not None:
        assert (LANGUAGE.compare(program, run(program), outcome).result == "agree") == agrees


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        ("p((-65536) ^ 2).", "a power that wraps"),
        ("p(strlen(max x : s(x))).", "min and max over symbols"),
        ("p(1), p(2).", "several heads"),
        ("f(0.0 * -1.0).", "negative zero"),
        ('p(1) :- s(x), match(".", x).', "code points"),
        ('s("a\\tb").', "garbles"),
    ],
)
def test_an_extension_is_not_sent(rule, name):
    assert run(read(HEAD + rule)).status == "ok"
    with pytest.raises(Unsupported) as raised:
        souffle.evaluate(read(HEAD + rule), Context())
    assert name in raised.value.kind


RESERVED = [
    (".decl p(count: number)", "count"),
    (".type T = [a: number, max: number]", "max"),
    (".decl input(a: number)", "input"),
    (".decl p(a: number)\np(magic) :- p(magic).", "magic"),
    (".comp C { .decl p(range: number) }\n.init c = C", "range"),
]
SYNTAX_ERROR = "Error: syntax error, unexpected count aggregator\n1 errors generated, evaluation aborted\n"


@pytest.mark.parametrize(("source", "word"), RESERVED)
def test_a_reserved_word_is_named(source, word):
    with pytest.raises(Unsupported, match=f"reserves the word {word}"):
        souffle.outcome_of(read(source), 1, "", SYNTAX_ERROR)


@pytest.mark.parametrize(
    ("body", "status"),
    [("0 = _", "unsupported"), ("p(x), _ = x", "unsupported"), ("p(_), 0 = 0", "rejected")],
)
def test_a_compared_wildcard_is_an_extension(body, status):
    said = "Error: Underscore in binary relation\n1 errors generated, evaluation aborted\n"
    program = read(f"{HEAD}p(1) :- {body}.")
    assert run(program, lambda case, _: souffle.outcome_of(case, 1, "", said)).status == status


def test_a_syntax_error_without_a_reserved_name_is_a_refusal():
    program = read('.decl p(counter: number, b: symbol)\np(count : { p2(_) }, "max").\n.decl p2(a: number)')
    assert run(program).status == "ok"
    assert souffle.outcome_of(program, 1, "", SYNTAX_ERROR).status == "rejected"


@pytest.mark.peer
@installed
@pytest.mark.parametrize(("source", "word"), RESERVED)
def test_it_refuses_a_reserved_word(source, word):
    with pytest.raises(Unsupported, match=f"reserves the word {word}"):
        souffle.evaluate(read(source), Context())


@pytest.mark.peer
@installed
@pytest.mark.parametrize("engine", ["souffle", "souffle-parallel"])
def test_it_runs_by_name(engine):
    assert twinrun.evaluate("datalog", "e(1). p(X + 1) :- e(X).", engine)["value"] == {"p": [[2]]}


@pytest.mark.peer
@installed
@pytest.mark.parametrize("path", sorted(FINDINGS.glob("*.dl")), ids=lambda path: path.stem)
def test_each_finding_shows(path):
    program = read(path.read_text())
    expected, actual = run(program), run(program, souffle.evaluate)
    assert expected.status == "ok"
    assert actual.status == "crash" or LANGUAGE.compare(program, expected, actual).result == "disagree"


@pytest.mark.peer
@installed
def test_a_switch_turns_a_transformer_off():
    program = read((FINDINGS / "inline_beside_qualifier.dl").read_text())
    assert souffle.evaluate(program, Context(frozenset(["inline-relations"]))).value == {"s": [(0,)]}
    program = read((FINDINGS / "limit_under_magic.dl").read_text())
    assert len(souffle.evaluate(program, Context(frozenset(["magic-sets"]))).value["p"]) == 3
