"""A valid policy that the shared checks refuse is noticed, and an invalid one raises no alarm."""

from itertools import islice

import pytest
from rego_examples import parsed, run

from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.generators.rego import cases
from twinrun.generators.rego.validity import is_unfounded
from twinrun.languages.rego import types
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.source import Rejected
from twinrun.model.law import Trial
from twinrun.runner.sources.seeded import seeded_case

KINDS = ("rego_unsafe_var_error", "rego_compile_error", "rego_recursion_error", "rego_type_error")


def checked(name, rules):
    [law] = [law for law in LANGUAGE.laws if law.name == name]
    case = parsed(f"package t\n{rules}")
    return lambda outcome=None: law.check(
        Trial(case, outcome or run(LANGUAGE.reference, case), SeededChoices(0), None, LANGUAGE.compare)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_no_refusal_of_a_plainly_valid_policy_is_founded(kind):
    rules = "q := [y | some y in input.a; not y == 1]\np contains x if { x := input[_]; x + 1 > 0; q }"
    assert is_unfounded(parsed(f"package t\n{rules}"), kind)


def test_every_refusal_of_a_damaged_policy_is_founded():
    refusals = set()
    for index in range(40):
        for case in islice(
            LANGUAGE.steps(seeded_case(LANGUAGE, list(LANGUAGE.features), 5, index)), 0, 60, 4
        ):
            try:
                analyse(case)
            except Rejected as error:
                refusals.add(error.kind)
                assert not is_unfounded(case, error.kind), LANGUAGE.show(case)
    assert len(refusals) >= 3


def test_the_generator_keeps_a_draft_that_is_wrongly_refused(monkeypatch):
    def refuse(case):
        raise Rejected("rego_unsafe_var_error", "no")

    monkeypatch.setattr(cases, "analyse", refuse)
    assert LANGUAGE.size(cases.generate(SeededChoices(1), frozenset(["iteration"]), 1)) > 10


def test_the_laws_notice_types_that_wrongly_never_overlap(monkeypatch):
    compared, plain = (
        checked("accepts-what-holds", "p := [1]"),
        checked("valid-by-the-manual", "p if input == 1"),
    )
    assert compared() is None
    monkeypatch.setattr(types, "overlap", lambda *_: False)
    assert "is refused" in compared()
    assert "is valid" in plain()
