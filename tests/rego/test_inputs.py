"""Inputs that are generated for a user's own policy."""

from pathlib import Path

import pytest

import twinrun
from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.choices import SeededChoices
from twinrun.model.language import Corpus


def language_of(rules):
    Path("p.rego").write_text(f"package t\n{rules}\n")
    return LANGUAGE.on_corpus(Corpus((Path("p.rego"),)), None)


def never(language):
    (coverage,) = language.coverage
    return set(coverage.goals()).difference(*map(coverage.reached, language.examples))


@pytest.mark.parametrize(
    "body",
    [
        'input.a.b[_].c == "x"; input.n > 1000; input.n < 1002',
        'startswith(input.s, "ab"); endswith(input.s, "yz"); contains(input.s, "-")',
        r"regex.match(`^v[0-9]{2}\.(x|y)$`, input.s)",
        'glob.match("a/*/c", ["/"], input.s); net.cidr_contains("10.9.0.0/16", input.ip)',
        '[_, tag] := split(input.image, ":"); upper(tag) == "LATEST"',
        'json.unmarshal(input.text).kind == "Pod"',
        'count({"a", "b"} - {k | input.labels[k]}) == 0',
        "count(input.xs) == 3; every x in input.xs { x.ok }",
        'object.get(input, ["a", "b"], 0) * 2 + 1 == 15',
        'walk(input, [_, node]); node.kind == "secret"',
    ],
)
def test_an_input_is_found_that_makes_a_rule_true(body):
    assert never(language_of(f"p if {{ {body} }}")) == set()


def test_a_rule_that_cannot_hold_is_named():
    language = language_of("p := 1 if { input.n > 2; input.n < 1 }\nelse := 2 if input.m")
    assert never(language) == {"data.t.p (p.rego:2)"}


def test_a_test_gives_what_no_search_would_find():
    rule = 'p if { crypto.md5(input.s) == "0cc175b9c0f1b6a831c399e269772661"; data.on; input.n == 7 }'
    assert never(language_of(rule))
    assert not never(language_of(rule + '\ntest_p if not p with input.s as "a" with data.on as true'))


def test_generated_inputs_have_only_the_features_given():
    language = language_of('p if { input.s == "a"; input.n > 1 }')
    cases = [language.generate(SeededChoices(seed), frozenset(), 1) for seed in range(200)]
    assert not frozenset().union(*map(LANGUAGE.features_of, cases))
    assert {type(case.input.get("n")).__name__ for case in cases} >= {"int", "str", "NoneType", "tuple"}


def test_a_finding_has_the_least_of_the_policy_and_of_the_input():
    def lenient(request):
        return twinrun.evaluate("rego", request.source.replace(">=", ">"))["value"]

    language_of(
        'admin if input.user.role == "admin"\n'
        'deny contains "old" if { not admin; input.kind == "token"; input.age >= 90 }\n'
        'deny contains "unnamed" if not input.name'
    )
    (finding,) = twinrun.check("rego", lenient, corpus="p.rego", examples=20, seed=1).findings
    assert finding.source == '# input: {"age": 90}\npackage t\n\ndeny contains "old" if input.age >= 90\n'
