"""The conformance properties and the planted bugs of every built-in language, as ordinary tests."""

import json
from collections import Counter

import hypothesis
import pytest

import twinrun
from twinrun.engines.base import evaluate_safely
from twinrun.engines.registry import BUILT_IN, find_language
from twinrun.engines.wire import outcome_from_json, outcome_to_json
from twinrun.generators.choices import SeededChoices, swarm
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.model.verdict import incomparable
from twinrun.runner.sources.seeded import seeded_case

pytestmark = pytest.mark.parametrize("name", BUILT_IN)


def test_the_optimized_engine_agrees_with_the_reference_and_keeps_the_laws(name, twinrun_check):
    result = twinrun_check(name, seed=1, examples=250, out=None, timeout=60)
    assert result.report.runs[0].nontrivial > 50
    assert sum(sum(run.laws.values()) for run in result.report.runs) > 25


def test_a_case_uses_only_the_features_that_it_was_given(name):
    language = find_language(name)
    for seed in range(300):
        choices = SeededChoices(seed)
        features = swarm(choices, list(language.features))
        case = language.generate(choices, features, 1 + seed % 4)
        assert language.features_of(case) <= features, language.show(case)


def test_the_public_strategy_gives_text_that_evaluates_to_an_agreeing_answer(name):
    fuel = find_language(name).fuel

    @hypothesis.settings(
        derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(twinrun.cases(name))
    def agrees(request):
        twinrun.assert_agrees(request, twinrun.evaluate(name, request.source, "optimized", fuel=fuel))

    agrees()


def answers(language, count):
    with headroom():
        for index in range(count):
            case = seeded_case(language, list(language.features), 1, index)
            outcome = evaluate_safely(language.reference, case, Context(fuel=language.fuel))
            if outcome.status == "ok":
                yield case, outcome


def test_a_right_answer_is_still_right_after_the_protocol(name):
    language = find_language(name)
    for case, outcome in answers(language, 400):
        reply = json.loads(json.dumps(outcome_to_json(language, outcome)))
        verdict = language.compare(case, outcome, outcome_from_json(language, case, reply))
        assert verdict.result == "agree", f"{verdict}\n{language.show(case)}"


def test_what_eval_prints_is_right_from_an_exec_engine(name):
    language = find_language(name)
    results = Counter()
    for case, outcome in answers(language, 400):
        read = language.read_printed(case, outcome.output + "".join(language.render(case, outcome.value)))
        verdict = language.compare(case, outcome, read) if read.status != "unsupported" else incomparable("")
        assert verdict.result != "disagree", f"{verdict}\n{language.show(case)}"
        results[verdict.result] += 1
    assert results["agree"] > 4 * results["incomparable"]
