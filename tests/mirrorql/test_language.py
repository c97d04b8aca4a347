"""The generator, the forms of an answer, the laws, and the whole under the harness."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from mirrorql_cases import answer, generated, parsed, rows_of

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.languages.context import Context
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Inputs
from twinrun.model.law import NotApplicable, Trial

EXAMPLES = Path(__file__).parents[2] / "examples" / "programs"


def outcome_of(program, evaluate=LANGUAGE.reference):
    try:
        return evaluate(program, Context(fuel=LANGUAGE.fuel))
    except Stop as stop:
        return stop.outcome()


def test_programs_keep_to_their_features_and_reach_them_all():
    seen = set()
    for program, allowed, _ in generated(600):
        used = LANGUAGE.features_of(program)
        assert used <= allowed, LANGUAGE.show(program)
        seen |= used
    assert seen == set(LANGUAGE.features)


@pytest.mark.parametrize("features", [set(), *[{feature} for feature in LANGUAGE.features]], ids=str)
def test_one_feature_at_a_time(features):
    for seed in range(15):
        assert (
            LANGUAGE.features_of(LANGUAGE.generate(SeededChoices(seed), frozenset(features), 2)) <= features
        )


def test_an_answer_survives_json_and_print():
    program = parsed('[output] fn p(n: int, s: str) { n in [2, -1] and s == "é" } [output] fn q() { any() }')
    value = outcome_of(program).value
    as_json = json.loads(json.dumps(LANGUAGE.to_json(value)))
    assert as_json == {"p": [[-1, "é"], [2, "é"]], "q": [[]]}
    assert rows_of(Outcome("ok", LANGUAGE.from_json(program, as_json))) == value
    assert rows_of(LANGUAGE.read_printed(program, "".join(LANGUAGE.render(program, value)))) == value
    with pytest.raises(ValueError, match="a row of p"):
        LANGUAGE.from_json(program, {"p": [["é", 2]]})


def test_the_protocol_gets_json():
    for program, _, _ in generated(30):
        sent = json.loads(json.dumps([LANGUAGE.ast(program), LANGUAGE.inputs(program)]))
        assert len(sent[0]["predicates"]) == len(program.predicates)
        assert list(sent[1]["tables"]) == [table.name for table in program.tables]


def verdicts(law, evaluate):
    def run(program):
        if (outcome := outcome_of(program, evaluate)).status == "limit":
            raise NotApplicable
        return outcome

    for program, _, choices in generated(100):
        try:
            if (outcome := run(program)).status == "ok" or law.on_rejected:
                yield law.check(Trial(program, outcome, choices, run, LANGUAGE.compare))
        except NotApplicable:
            continue


def depends_on_the_text(program, context):
    return Outcome("ok", {"text": {(LANGUAGE.show(program),)}})


@pytest.mark.parametrize("law", LANGUAGE.laws, ids=lambda law: law.name)
def test_a_law_holds_for_the_reference_and_can_fail(law):
    kept = list(verdicts(law, LANGUAGE.reference))
    assert len(kept) >= 8
    assert not any(kept)
    assert any(verdicts(law, depends_on_the_text))


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda outcome: replace(outcome, kind="type"), "rejected as type instead of"),
        (lambda outcome: replace(outcome, message="something is unbound"), "does not name the unbound"),
    ],
)
def test_a_rejection_for_the_wrong_reason_breaks_a_law(damage, complaint):
    def careless(program, context):
        outcome = outcome_of(program)
        return damage(outcome) if outcome.status == "rejected" else outcome

    (law,) = [law for law in LANGUAGE.laws if law.name == "rejected-for-the-right-reason"]
    assert any(complaint in (verdict or "") for verdict in verdicts(law, careless))


def test_every_reduction_step_prints_and_reads_back():
    for program, _, choices in generated(25):
        for step in LANGUAGE.steps(program):
            if choices.chance(0.03) and outcome_of(step).status == "ok":
                assert parsed(LANGUAGE.show(step)).predicates == step.predicates


@pytest.mark.parametrize("claim", LANGUAGE.claims, ids=lambda claim: claim.id)
def test_a_workload_has_the_answer_that_its_claim_expects(claim):
    found = LANGUAGE.to_json(answer(claim.workload.build(5)))
    assert claim.workload.check(5, found)
    assert not claim.workload.check(5, {name: rows[1:] for name, rows in found.items()})


def test_the_example_program():
    program = LANGUAGE.parse(read_source(EXAMPLES / "packages.mql"), Inputs())
    assert answer(program) == {
        "cyclic": {("lexer",), ("parser",)},
        "installable": {("libc",), ("zlib",), ("png",)},
        "footprint": {("png", 3), ("zlib", 1)},
    }
