import random
import re
from pathlib import Path

import pytest
from rego_examples import EXAMPLES, parsed, run, shown, source_of

from twinrun.builtin.rego import LANGUAGE
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached, ProgramError, Unsupported
from twinrun.languages.source import Rejected
from twinrun.runner.sources.seeded import seeded_case

PROGRAMS = sorted((Path(__file__).parents[2] / "examples" / "programs").glob("*.rego"))
VALID = [source_of(rules) for rules, result in EXAMPLES if result != "rego_parse_error"]


def test_cases_read_back_as_they_were_printed():
    generated = [seeded_case(LANGUAGE, list(LANGUAGE.features), 1, index) for index in range(500)]
    for case in [*generated, *map(parsed, VALID)]:
        assert parsed(LANGUAGE.show(case)) == case, LANGUAGE.show(case)


def test_damaged_source_is_a_program_or_an_error_with_a_position():
    chance = random.Random(1)
    texts = VALID + [path.read_text() for path in PROGRAMS] * 10
    pieces = [re.findall(r"\w+|\s+|.", text) for text in texts]
    spare = sorted({piece for text in pieces for piece in text} | {"\0", "`", "\\", "1e", "é"})
    refused = 0
    for _ in range(2500):
        text = list(chance.choice(pieces))
        for _ in range(chance.randint(1, 3)):
            at = len(text) - 1 - chance.randrange(min(len(text), chance.choice([25, 1000])))
            text[at : at + chance.randint(0, 2)] = chance.sample(spare, chance.randint(0, 2))
        try:
            case = parsed("".join(text))
            assert parsed(LANGUAGE.show(case)) == case
            LANGUAGE.reference(case, Context(fuel=1000))
        except Rejected as error:
            assert error.position is not None, "".join(text)
            refused += 1
        except (ProgramError, Unsupported, LimitReached):
            pass
    assert 1000 < refused < 2400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p := 1", "1:1: expected `package`"),
        ("package t\np { true }\nq if true", "2:3: a body needs `if`"),
        ('package t\np := "a', "2:6: this string is never closed"),
        ("package t\np if { 1, 2 }", "separated by `;`"),
        ("package t\np := [x + 1 | some x in [1]]", "2:7: put this head of a comprehension in parentheses"),
        ("# input: 1\n# input: 2\npackage t", "2:1: the input is given twice"),
    ],
)
def test_a_syntax_error_says_where_and_what(text, message):
    with pytest.raises(Rejected, match=message):
        parsed(text)


def test_a_comment_in_prose_is_no_setting():
    assert parsed("# input: the request\n# query: who may read\npackage t") == parsed("package t")


NESTED = {
    "arrays": lambda n: "p := " + "[" * n + "]" * n,
    "operators": lambda n: "p := " + " + ".join(["1"] * n),
    "calls": lambda n: "p := " + "abs(" * n + "1" + ")" * n,
    "comprehensions": lambda n: "p := " + "[1 | " * n + "true" + "]" * n,
    "second readings": lambda n: "p := " + "{" * n + "set()" + " | set(), 1}[input]" * n,
    "heads": lambda n: "p" + ".a" * n + " := 1",
    "with": lambda n: "p if input with input" + ".a" * n + " as 1",
}


@pytest.mark.parametrize("form", NESTED)
def test_nesting_works_up_to_the_limit_and_is_refused_past_it(form):
    def outcome(levels):
        return run(
            lambda _, context: LANGUAGE.reference(parsed(f"package t\n{NESTED[form](levels)}"), context), None
        )

    assert outcome(490).status == "ok"
    assert outcome(5000).kind == "nesting"


def test_types_that_double_with_each_rule_stay_small():
    rules = [f"r{n} := [r{n + 1}, r{n + 1}] if false" for n in range(80)]
    assert shown(LANGUAGE.reference, "\n".join(["package t", *rules, "r80 := 1"])) == '{"r80": 1}'


@pytest.mark.parametrize("engine", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"])
def test_an_answer_that_rules_nest_too_deeply_is_a_limit(engine):
    rules = [f"r{n} := [r{n + 1}]" for n in range(1600)]
    assert shown(engine, "\n".join(["# query: data.t.r0", "package t", *rules, "r1600 := 1"])) == "depth"
