from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, generated, read, run
from harness_tools import EXAMPLES

from twinrun.languages.files import read_source
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.source import Inputs

TEXT = (
    '.decl p(n: number, s: symbol)\n.decl yes()\n.output p, yes\n.printsize p\np(2, "a b"). p(-1, ""). yes().'
)
PROGRAM = read(TEXT)
PRINTED = """\
---------------
p
n\ts
===============
-1\t
2\ta b
===============
p\t2
---------------
yes

===============
()
===============
"""


def test_the_printed_form():
    assert "".join(LANGUAGE.render(PROGRAM, run(PROGRAM).value)) == PRINTED


@pytest.mark.parametrize("symbol", ["a\tb", "\n", "a\r", "=" * 15, "C:\\temp", "\\=", "-" * 15, "()", " "])
def test_any_symbol_survives_printing(symbol):
    program = read(".decl p(s: symbol)\n.output p")
    rows = {(symbol,), ("\\n",)}
    text = "".join(LANGUAGE.render(program, {"p": rows}))
    assert set(LANGUAGE.read_printed(program, text).value["p"]) == rows
    assert ("p\t(escaped)\n" in text) == (not symbol.isprintable() or symbol == "=" * 15)


def test_answers_come_back_from_text_and_from_json():
    for program in generated()[:200]:
        if (outcome := run(program, fuel=LANGUAGE.fuel)).status == "ok":
            printed = LANGUAGE.read_printed(program, "".join(LANGUAGE.render(program, outcome.value)))
            sent = Outcome("ok", LANGUAGE.from_json(program, LANGUAGE.to_json(outcome.value)))
            assert {LANGUAGE.compare(program, outcome, back).result for back in (printed, sent)} == {"agree"}


@pytest.mark.parametrize(
    "text", [PRINTED[:-17], PRINTED.replace("-1", "x"), PRINTED.replace("p\t2", "p\t3"), PRINTED * 2, "Error"]
)
def test_malformed_text_is_no_answer(text):
    with pytest.raises(ValueError, match=r"\w+ \w+"):
        LANGUAGE.read_printed(PROGRAM, text)


@pytest.mark.parametrize(
    "value", [[], {"q": []}, {"p": 2}, {"p": [[1]]}, {"p": [["1", ""]]}, {"p": [[True, ""]]}]
)
def test_malformed_json_is_no_answer(value):
    with pytest.raises(ValueError, match=r"must be|is not an output"):
        LANGUAGE.from_json(PROGRAM, value)


@pytest.mark.parametrize(
    ("rows", "symptom", "detail"),
    [
        ([(2,), (1,)], "", ""),
        ([(1,)], "missing rows", "p is missing (2)"),
        ([(1,), (2,), (3,)], "extra rows", "p should not have (3)"),
        ([(1,), (3,)], "wrong rows", "p has (3) in place of (2)"),
        ([(1,), (2,), (2,)], "repeated rows", "p has 3 rows, but 2 distinct ones"),
    ],
)
def test_a_difference_is_named(rows, symptom, detail):
    verdict = LANGUAGE.compare(PROGRAM, Outcome("ok", {"p": {(1,), (2,)}}), Outcome("ok", {"p": rows}))
    assert (verdict.symptom, verdict.detail) == (symptom, detail)


def suite_example(text):
    Path("copy/facts").mkdir(parents=True)
    for name, content in {
        "copy.dl": text,
        "facts/e.facts": "1\n2\n",
        "p.csv": "2\n1\n",
        "copy.out": "",
    }.items():
        Path("copy", name).write_text(content)
    (example,) = LANGUAGE.suite.read(Path("copy/copy.dl"), Inputs())
    return example


def test_the_layout_of_souffles_tests():
    example = suite_example(".decl e, p(a: number)\n.input e\n.output p\np(x) :- e(x).")
    assert example.expected.value == run(example.load()).value == {"p": {(1,), (2,)}}


def test_a_suites_program_outside_the_core_is_unsupported():
    with pytest.raises(Unsupported, match="choice"):
        suite_example(".decl p(a: number) choice-domain a\n.output p").load()


@pytest.mark.parametrize(
    ("name", "relation", "rows"),
    [
        ("family", "cousin", {("dana", "eli"), ("eli", "dana")}),
        ("points_to", "points_to", {("p", "a"), ("q", "b"), ("r", "a"), ("a", "b"), ("s", "b")}),
        ("routes", "shortest", {("Bern", 95), ("Zürich", 87), ("Milan", 367)}),
    ],
)
@pytest.mark.parametrize("evaluate", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"])
def test_the_example_programs(name, relation, rows, evaluate):
    program = LANGUAGE.parse(read_source(EXAMPLES / "programs" / f"{name}.dl"), Inputs())
    assert set(run(program, evaluate).value[relation]) == rows
