"""`--corpus`: facts for the inputs of a user's program."""

from dataclasses import replace
from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, generated, read, run
from harness_tools import twinrun

from twinrun.builtin.datalog.peers.extensions import refuse_extensions
from twinrun.generators.datalog.features import features_of
from twinrun.languages.datalog.analysis import is_valid
from twinrun.languages.outcome import Unsupported
from twinrun.languages.source import Inputs, Rejected
from twinrun.model.errors import UsageError
from twinrun.model.language import Corpus
from twinrun.runner.sources.seeded import seeded_case

POINTS_TO = Path(__file__).parents[2] / "examples/analyses/points_to"
DECLARED = """.type L = [head: number, tail: L] .type T = Node {l: T, r: T} | Leaf {u: unsigned, f: float}
.decl e(a: number, b: number) .decl s(a: symbol) .decl l(a: L) .decl t(a: T) .input e, s, l, t
.decl p, q(a: number) .output p
"""
LOSSY = """
from twinrun.languages.context import Context
from twinrun.reference.datalog import evaluate

def lossy(request):
    answer = evaluate(request.case, Context()).value
    return {name: [row for row in rows if row != (77,)] for name, rows in answer.items()}
"""


def on(path, **inputs):
    return LANGUAGE.on_corpus(
        Corpus((path,), inputs=Inputs(**inputs)), lambda case, fuel: run(case, fuel=fuel)
    )


def saved(folder, text):
    (folder / "own.dl").write_text(text)
    return folder / "own.dl"


def cases(language, count):
    return [seeded_case(language, list(LANGUAGE.features), 1, index) for index in range(count)]


def unfired(language, count):
    [coverage] = language.coverage
    fired = {goal for case in cases(language, count) for goal in coverage.reached(case)}
    return [goal for goal in coverage.goals() if goal not in fired]


@pytest.mark.parametrize(
    "rules",
    [
        "p(x) :- e(x, y), e(y, z), e(z, 4711), x = y + 1000, z * 3 = 333.",
        "p(x) :- e(x, y), 5000 < x, x < y, y < 5004, !e(y, _).",
        'p(1) :- s(x), match("[a-c]{3}-[0-9]+", x), s(cat("new ", x)).',
        'p(1) :- s(x), s(y), cat(x, "/", y) = "ab/cd".',
        'p(1) :- s(x), substr(x, 2, 3) = "abc", strlen(x) > 3.',
        "p(x) :- l([x, [y, [7, nil]]]), e(y, x).",
        "p(1) :- t($Node($Leaf(u, f), r)), t(r), u > 4000000000, f = 2.5.",
        "p(x) :- e(x, _), count : { e(x, _) } = 5.",
        "p(x) :- 900 = max y : { e(x, y) }.",
        "q(x) :- e(x, 0). q(y) :- q(x), e(x, y). p(x) :- q(x), !e(x, 0), e(x, x).",
        "q(612). p(x) :- q(y), e(y, x), x = range(800, 803).",
    ],
)
def test_rules_that_chance_would_not_fire_do(tmp_path, rules):
    assert unfired(on(saved(tmp_path, DECLARED + rules)), 12) == []


def test_dead_rules_are_named_by_their_own_file_and_line(tmp_path):
    (tmp_path / "lib.dl").write_text("\n#ifdef MORE\np(x) :- e(x, _), x < x. p(x) :- q(x).\n#endif\n")
    path = saved(tmp_path, DECLARED + '#include "lib.dl"\np(x) :- e(x, x).')
    assert unfired(on(path), 5) == []
    dead = unfired(on(path, options={"define": "MORE"}), 10)
    assert dead == ["p (lib.dl:3)", "p (lib.dl:3, rule 2)"]


def test_the_points_to_analysis_fires_most_rules_and_its_folder_is_one_program():
    language = on(POINTS_TO)
    goals = list(language.coverage[0].goals())
    assert len(language.examples) == 1
    assert len(goals) >= 100
    assert len(unfired(language, 25)) < 0.1 * len(goals)


def test_the_users_facts_stay_in_every_case(tmp_path):
    (tmp_path / "e.facts").write_text("4711\t4712\n")
    language = on(saved(tmp_path, DECLARED + 's("own"). p(x) :- e(x, y), e(y, _).'))
    for case in [*language.examples, *cases(language, 5)]:
        assert {(4711, 4712), ("own",)} <= {fact.row for fact in read(LANGUAGE.show(case)).facts}


def test_a_textbook_program_gets_facts_for_what_it_does_not_derive(tmp_path):
    assert unfired(on(saved(tmp_path, "old(X) :- parent(X, Y), parent(Y, Z), not dead(X).")), 3) == []


def test_any_program_gets_valid_facts(tmp_path):
    for program in [case for case in generated()[:60] if "invalid" not in features_of(case)]:
        names = {fact.relation for fact in program.facts}
        text = LANGUAGE.show(replace(program, facts=())) + "".join(
            f".input {name}\n" for name in sorted(names)
        )
        for case in cases(on(saved(tmp_path, text)), 3) if names else ():
            assert is_valid(case), LANGUAGE.show(case)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".decl p(a: number) .output p p(1).", r"own\.dl has no input .*twinrun diff"),
        (DECLARED, "has no rule"),
        (DECLARED + "p(x) :- e(y, y).", r"own\.dl:4:3"),
        (DECLARED + "p(x) :- x = range(0, 1000000).", "too long .* --facts"),
        (".type T = A {t: T} .decl e, p(a: T) .input e p(x) :- e(x).", "no value can be of the type T"),
    ],
)
def test_a_program_that_cannot_have_facts_is_refused(tmp_path, text, message):
    with pytest.raises((UsageError, Rejected), match=message):
        on(saved(tmp_path, text))


def test_a_finding_loses_rules_and_facts_but_keeps_its_names(tmp_path):
    (tmp_path / "engines.py").write_text(LOSSY)
    text = """.decl edge(from: number, to: number) .decl start, reached(node: number) .input edge, start
        .output reached reached(x) :- start(x). reached(y) :- reached(x), edge(x, y).
        reached(77) :- reached(x), edge(x, x), start(3)."""
    options = ["--corpus", saved(tmp_path, text).name, "--engine", "py:engines.py:lossy", "--jobs", "1"]
    ran = twinrun(tmp_path, "check", "datalog", *options, "--seed", "1", "--examples", "15")
    [finding] = ran.findings
    reduced = read(finding["source"])
    assert len(reduced.rules) + len(reduced.facts) == 1
    assert "reached(77)" in finding["source"]
    assert twinrun(tmp_path, *finding["replay"].split()[1:]).status == 1


def test_a_constant_that_souffle_would_garble_matters_only_in_a_printed_record():
    text = '.type R = [a: symbol] .decl p, q(a: R) p(["main"]). q(["void(a, b)"]). .output p'
    refuse_extensions(read(text))
    with pytest.raises(Unsupported):
        refuse_extensions(read(f"{text}, q"))
