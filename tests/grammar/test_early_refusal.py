"""However a text nests, it is refused after a bounded amount of work, whatever its length."""

import sys

import pytest

from twinrun.languages.datalog.parser import parse_text
from twinrun.languages.datalog.syntax import Atom, Comparison, Match
from twinrun.languages.documents import parse_json
from twinrun.languages.lisp.reader import parse_case
from twinrun.languages.mirrorql.parser import parse as parse_mirrorql
from twinrun.languages.nesting import headroom
from twinrun.languages.rego.parser import parse_modules
from twinrun.languages.source import Rejected, Source
from twinrun.languages.while_.parser import parse_program
from twinrun.languages.yaml_documents import parse_yaml

PARSERS = {
    "mirrorql": (parse_mirrorql, "fn p(x: int) { "),
    "while": (parse_program, ""),
    "datalog": (parse_text, ".decl p(a: number)\n"),
    "textbook": (parse_text, ""),
    "rego": (parse_modules, "package t\n"),
    "lisp": (parse_case, ""),
    "json": (parse_json, ""),
    "yaml": (parse_yaml, ""),
}
# What comes first, and what is then repeated.
DATALOG = [
    *[("p(", unit) for unit in ("(", "- ", "1 + ", "2 ^ ", "min(", "sum ", "as(", "1 * " * 40 + "1 + ")],
    *[("p(1) :- ", unit) for unit in ("!", "(", "(!", "1 = count : { ", "count : p(_) + ", "(true; ")],
    *[(f"p(1) :- {start}", "(1) + ") for start in ("p(", "(", "1 = sum(", "1 = max(", 'match("a", "a"), p(')],
    ("p(" + "(" * 400, "1 + " * 400 + "1) + "),
]
SHAPES = {
    "mirrorql": [
        *[("", unit) for unit in ("not ", "(", "- ", "x + ", "let y = 1; ", "exists(|y = 1| ", "f(")],
        ("x", ".len()"),
        ("", "any() or ("),
        ("", "x + " * 600 + "x == 1 and "),
    ],
    "while": [
        *[("x = ", unit) for unit in ("(", "1 - ", "1 * (")],
        *[("if (", unit) for unit in ("!", "true && ")],
        *[("", unit) for unit in ("while (true) do { ", "if (true) then { skip } else { ")],
    ],
    "datalog": DATALOG,
    "textbook": [*DATALOG[:3], ("p :- ", "not "), ("p :- ", "\\+ "), ("p :- q(", "1 mod ")],
    "rego": [
        *[("p := ", unit) for unit in ("[", "{", "(", "- ", "1 + ", "1 in ", "f(", "a[", "[1 | ", "{1: ")],
        *[("p if ", unit) for unit in ("{", "every x in y { ", "not [1 | ", "a with b as [1 | ")],
        ("p", ".a"),
        ("p := [1 + 1 | ", "["),
        ("p if {1, 2} == ", "["),
        ("p := " + "(" * 400, "1 + " * 90 + "1) + "),
        ("p := " + "(" * 400 + "a", ".a" * 400 + ")"),
    ],
    "lisp": [("", unit) for unit in ("(", "'", "`", ",", "(a . ")],
    "json": [("", "["), ("", '{"a": ')],
    "yaml": [("", unit) for unit in ("[", "{a: ", "- ", "? ")],
}
CASES = [
    pytest.param(name, start, unit, id=f"{name}:{start[:20]}:{unit[:20]}")
    for name, shapes in SHAPES.items()
    for start, unit in shapes
]


@pytest.mark.parametrize(("name", "start", "unit"), CASES)
def test_a_text_that_nests_without_end_is_refused_near_its_start(name, start, unit):
    parse, head = PARSERS[name]
    # Never finished, and with an open string last: a parser that gets that far reports bad syntax.
    text = head + start + unit * (300_000 // len(unit)) + '"'
    with headroom(), pytest.raises(Rejected) as caught:
        parse(Source(text))
    assert caught.value.kind == "nesting"
    assert 0 < caught.value.position.offset < 100_000


@pytest.mark.parametrize(
    ("name", "start", "unit"),
    [("rego", "p := ", "["), ("datalog", "p(1) :- p(", "1+"), ("while", "x=", "1+")],
)
def test_the_work_of_refusing_does_not_grow_with_the_text(name, start, unit):
    parse, head = PARSERS[name]

    def calls(repeats):
        events = []
        source = Source(head + start + unit * repeats)
        with headroom(), pytest.raises(Rejected):
            sys.setprofile(lambda *_: events.append(None))
            try:
                parse(source)
            finally:
                sys.setprofile(None)
        return len(events)

    assert calls(20_000) * 1.1 > calls(200_000)


def test_parentheses_that_only_group_are_no_levels_in_while_and_mirrorql():
    value = "(" * 5000 + "1" + ")" * 5000
    assert parse_program(Source(f"x = {value}")) == parse_program(Source("x = 1"))
    assert parse_mirrorql(Source(f"fn p() {{ 1 == {value} }}")) == parse_mirrorql(Source("fn p() { 1 == 1 }"))


def test_datalog_reads_what_follows_a_far_parenthesis():
    wide = f"max({', '.join(['1'] * 7000)})"
    text = f"p :- ({wide}) = 1, q({wide}), min({wide}, 2) = 1, 1 = min({wide}) : q(_)."
    body = parse_text(Source(text)).program.rules[0].body
    assert [type(literal) for literal in body] == [Comparison, Atom, Comparison, Comparison]
    assert (body[2].left.op, body[3].right.op) == ("min", "min")


@pytest.mark.parametrize(
    ("later", "kind"),
    [("match(a, b).", Atom), ("% q. match(a, b).", Match), ("q('. match').", Match), ("matches(a).", Match)],
)
def test_a_relation_called_match_may_be_defined_after_its_use(later, kind):
    program = parse_text(Source(f"p :- match(a, b). {'e(1). ' * 1000}{later}")).program
    assert type(program.rules[0].body[0]) is kind
