"""Programs from examples and from grammars, and their reduction."""

import re
import runpy
from pathlib import Path

import pytest
from harness_tools import ROOT

import twinrun
from twinrun.builtin.text.sources import on_corpus
from twinrun.generators.choices import SeededChoices
from twinrun.generators.text.derivation import Deriver
from twinrun.generators.text.grammar import Grammar
from twinrun.generators.text.learning import Risks
from twinrun.generators.text.parsing import Parser
from twinrun.generators.text.reduction import reduction
from twinrun.languages.outcome import Stop
from twinrun.model.language import Corpus

HOME = ROOT / "benchmarks" / "any_language"
PEBBLE = runpy.run_path(str(HOME / "pebble.py"))
EXAMPLES, GRAMMAR = (HOME / "examples",), HOME / "pebble.lark"


def reference(text, fuel=None):
    try:
        return twinrun.Outcome("ok", PEBBLE["run"](text))
    except Stop as stop:
        return stop.outcome()


def programs(language, count):
    return [language.generate(SeededChoices(seed), frozenset(), 1) for seed in range(count)]


@pytest.mark.parametrize("sources", [(EXAMPLES, None), ((), GRAMMAR), (EXAMPLES, GRAMMAR)])
def test_most_programs_are_new_and_print_something_and_a_seed_repeats_them(sources):
    corpus = Corpus(*sources, extension=".pebble")
    made = programs(on_corpus(corpus, reference), 100)
    assert sum(bool(reference(text).value) for text in set(made)) >= 50
    assert programs(on_corpus(corpus, reference), 10) == made[:10]


def test_derived_programs_are_of_the_grammar_and_cover_it():
    parser = Parser(twinrun.Source(GRAMMAR.read_text()))
    deriver, used = Deriver(Grammar(parser), Risks()), set()
    for seed in range(100):
        text = deriver.generate(SeededChoices(seed), 20, 1)
        assert reference(text).status != "rejected"
        assert set(re.findall(r"\b([fghk])\(", text)) <= set(re.findall(r"fn (\w)", text)), text
        used.update(deriver.last[1])
    assert used == set(deriver.grammar.alternatives)


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        ('start: "a" thing\n', r"g.lark:1:12: .*thing"),
        ('start: "a"\nb: ) "c"\n', r"g.lark:2:"),
        ('start: list\nlist: "a" list\n', "g.lark:2:1: the rule list never ends"),
        ("start: A\n%declare A\n", "cannot find a text for A"),
        ("start: /(/\n", "g.lark"),
        ("", "g.lark"),
        ('start: "say" "say"+\n%ignore " "\n', "(?s)the reference fails on 30 of 30 .* try: narrow"),
    ],
)
def test_a_useless_grammar_says_what_to_change(grammar, message):
    Path("g.lark").write_text(grammar)
    with pytest.raises(twinrun.UsageError, match=message):
        twinrun.check("text", PEBBLE["plain"], reference=PEBBLE["plain"], grammar="g.lark")


def test_a_useless_corpus_says_what_to_change():
    def check(**options):
        twinrun.check("text", PEBBLE["plain"], reference=PEBBLE["plain"], **options)

    with pytest.raises(twinrun.UsageError, match="give some with --corpus"):
        check()
    Path("tests").mkdir()
    with pytest.raises(twinrun.UsageError, match="tests holds no program"):
        check(corpus="tests")
    Path("tests/a.pebble").write_text("say 1 / 0;")
    with pytest.raises(twinrun.UsageError, match=r"(?s)fails on 1 of 1 examples.*division by zero"):
        check(corpus="tests")


def test_an_example_that_fails_is_blamed_saved_and_replayed_first():
    Path("a.pebble").write_text("let size = 4;\nif size > 1 {\n  say size + -7 / 2;\n}\n")
    options = {"reference": PEBBLE["plain"], "corpus": "a.pebble", "out": "out", "examples": 1, "seed": 1}
    first = twinrun.check("text", PEBBLE["optimizing"], reduce_time=200, **options)
    finding = next(finding for finding in first.findings if finding.culprit == ["fold"])
    assert (finding.source, first.report.runs[0].engine) == ("say -1 / 2;\n", "pebble")
    assert "--engine py:" in finding.replay
    Path("a.pebble").write_text("say 1;\n")
    again = twinrun.check("text", PEBBLE["optimizing"], **options)
    assert again.findings[0].origin == f"the saved finding {finding.id}.pebble"


def reduced(text, fails, cuts=None):
    attempts, answer, tried = reduction(text, cuts), None, []
    try:
        while True:
            tried.append(attempts.send(answer))
            text = tried[-1] if (answer := fails(tried[-1])) else text
    except StopIteration:
        assert len(set(tried)) == len(tried)
        return text


def test_reduction_unwraps_indented_blocks_and_keeps_the_syntax():
    def fails(text):
        try:
            return "needle" in str(compile(text, "", "exec").co_names)
        except SyntaxError:
            return False

    text = "import os\ndef f(x):\n    if x:\n        y = g(1, [needle, 'a'])\n    else:\n        pass\n"
    assert reduced("needle\n" + text, fails) == "needle\n"
    assert reduced(text, lambda t: "needle" in t and fails(f"{t}\nneedle")) == "needle\n"


def test_a_grammar_gives_steps_that_stay_in_the_language():
    text = "for i in 1 .. 2 { if i { say (i + 2) * 3; } }"
    steps = [
        text[:a] + new + text[b:] for ((a, b, new),) in Parser(twinrun.Source(GRAMMAR.read_text())).cuts(text)
    ]
    assert "if i { say (i + 2) * 3; }" in steps
    assert all(reference(step).status != "rejected" for step in steps)
