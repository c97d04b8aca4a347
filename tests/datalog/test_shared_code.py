"""Faults in code that both engines share are noticed, although the engines agree."""

from itertools import islice

import pytest
from datalog_cases import LANGUAGE, generated, read, run

from twinrun.builtin.datalog import printed
from twinrun.builtin.datalog.inflations import fact_files
from twinrun.generators.choices import SeededChoices
from twinrun.generators.datalog.pairs import PAIRS
from twinrun.languages.datalog import tokens
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected
from twinrun.model.law import NotApplicable, Trial
from twinrun.oracle.inflated import Inflated

LAWS = {law.name: law for law in LANGUAGE.laws}
DECLARED = ".decl e(a: number, b: number) .decl p(a: number) .decl s(a: symbol) .output p e(1, 2).\n"


def broken(name, case, outcome):
    try:
        return LAWS[name].check(Trial(case, outcome, SeededChoices(0), run, LANGUAGE.compare))
    except NotApplicable:
        return None


def test_most_valid_programs_could_not_be_refused_unnoticed():
    valid = [case for case in generated()[:200] if "invalid" not in LANGUAGE.features_of(case)]
    assert not any(broken("valid-by-the-manual", case, Outcome("ok", {})) for case in valid)
    noticed = [
        case for case in valid if broken("valid-by-the-manual", case, Outcome("rejected", kind="type"))
    ]
    assert len(noticed) > 0.9 * len(valid)


@pytest.mark.parametrize(
    ("rule", "is_plain"),
    [
        ("p(x) :- e(y, y).", True),
        ("p(x) :- e(x, _), !e(x, y).", True),
        ("p(x) :- e(x, _), !p(x).", True),
        ("p(n) :- n = count : { p(_) }.", True),
        ('p(x) :- e(x, "a").', True),
        ("p(x) :- e(x).", True),
        ("p(x) :- s(x).", False),
        ("p(x) :- e(x + 1, _).", False),
        ("p(x) :- x = y, y = x.", False),
        ("p(x) :- n = sum y : { e(x, y) }.", False),
    ],
)
def test_a_right_refusal_stands_and_a_plain_fault_may_not_be_accepted(rule, is_plain):
    case = read(DECLARED + rule)
    assert (outcome := run(case)).status == "rejected"
    assert broken("valid-by-the-manual", case, outcome) is None
    assert bool(broken("valid-by-the-manual", case, Outcome("ok", {}))) == is_plain


def test_a_misread_textbook_operator_is_noticed(monkeypatch):
    cases = [(case, run(case, fuel=3000)) for case in generated()[:400] if not case.types]
    monkeypatch.setitem(tokens._TEXTBOOK_SPELLINGS, "\\=", "=")
    monkeypatch.setitem(tokens._TEXTBOOK_SPELLINGS, "\\+", "-")
    assert any(broken("textbook", case, outcome) for case, outcome in cases if outcome.status == "ok")


def test_a_lost_row_in_print_is_noticed_in_small_and_large_answers(monkeypatch):
    case, lines = read(DECLARED + "p(x) :- e(x, _)."), printed._lines
    large = Outcome("ok", {"p": set(zip(range(10_001)))})
    assert broken("reads-back", case, run(case)) is None
    assert LANGUAGE.compare(case, large, large).result == "agree"
    monkeypatch.setattr(printed, "_lines", lambda rows, arity: lines(list(rows)[1:], arity))
    assert "p is missing (1)" in broken("reads-back", case, run(case))
    assert LANGUAGE.compare(case, large, large).symptom == "misprinted rows"


def test_a_refused_fact_file_is_a_difference(monkeypatch):
    def refuse(*arguments):
        raise Rejected("file", "too long")

    monkeypatch.setattr(fact_files, "read_table", refuse)
    [inflation] = [each for each in LANGUAGE.inflations if each.name == "fact-file"]
    large = Inflated(read(DECLARED + "p(1)."), inflation, 3, 0, lambda case, fuel: run(case)).large
    assert "too long" in LANGUAGE.compare(large.case, large.expected, run(large.case)).detail


def test_generated_cases_reach_most_pairs_and_every_hint():
    reached = {pair for case in islice(generated(), 1000) for pair in PAIRS.reached(case)}
    assert len(reached) > 0.65 * len(PAIRS.goals)
    assert {name for name in PAIRS.names() if "qualifier" in name or "pragma" in name} <= reached
    assert "an equation with Operation as binder of Comparison in Aggregate" in reached
