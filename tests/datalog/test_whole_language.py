"""What came after the first release. The programs are run on Soufflé too, where it is installed."""

import shutil
from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, answer, read, refusal, run

from twinrun.builtin.datalog.peers import souffle
from twinrun.languages.context import Context
from twinrun.languages.datalog.cells import show_cell
from twinrun.languages.datalog.patterns import matches
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.optimized.datalog import matching

TYPES = ".type L = [h: number, t: L]\n.type T = Leaf {} | Node {s: symbol, t: T}\n"
GRAPH = ".decl e(a: number, b: number)\ne(1, 2). e(1, 3). e(2, 3). e(3, 1).\n"
PROGRAMS = [
    ("unsigned", "p(0 - 1). p(4294967295 / 2). p(0xFFu bshl 28).", "2147483647 4026531840 4294967295"),
    ("float", "p(1 / 4). p(0.1). p(2 ^ -1). p(16777216 + 1).", "0.100000001 0.25 0.5 16777216"),
    ("float", "p(range(0, 1, 0.5)). p(m) :- m = mean to_float(x) : e(x, _).", "0 0.5 1.75"),
    ("number", "p(1 bor 2 band 6). p(-8 bshr 1). p(-8 bshru 28). p(lnot 5). p(bnot 0).", "-4 -1 0 3 15"),
    ("number", 'p(to_number("0x1f")). p(to_number("12ab")). p(to_number(-2.7)).', "-2 12 31"),
    ("number", ".decl u(a: unsigned) u(4294967295). p(as(x, number)) :- u(x).", "-1"),
    ("symbol", 'p(to_string(1.5)). p("a" + "b"). p(substr("wxyz", 1, 2)).', "1.500000 ab xy"),
    (
        "number",
        'p(1) :- contains("b", "abc"). p(2) :- !contains("abc", "b"). p(3) :- !match("(", "").',
        "1 2",
    ),
    ("number", ".decl l(a: L) l([1, [2, nil]]). l(t) :- l([_, t]). p(h) :- l([h, _]).", "1 2"),
    ("number", "p(x + y) :- [x, 2] = [1, y].", "3"),
    ("T", 'p($Node("a", $Leaf())). p(t) :- p($Node(_, t)).', "$Leaf $Node(a, $Leaf)"),
    ("number", "p(1). p(2). p(3). p(x) <= p(y) :- x < y.", "3"),
    (
        "number",
        ".decl d(a: number, n: number) d(1, 0). d(y, n + 1) :- d(x, n), e(x, y).\n"
        "d(x, n) <= d(x, m) :- m < n. p(10 * x + n) :- d(x, n).",
        "10 21 31",
    ),
    ("number", ".limitsize p(n=3)\np(1). p(x + 1) :- p(x).", "1 2 3"),
    (
        "number",
        ".decl d(a: number, b: number) d(1, 1). d(1, 2). d(2, 3).\n"
        "p(10 * r + w) :- r = count : { d(x, _), x > min y : { d(y, w) } }.",
        "11 12",
    ),
    (
        "number",
        ".comp A<N> { .decl r(a: N) overridable\n.decl s(a: N) r(1). s(x + 10) :- r(x). }\n"
        ".comp B : A<number> { .override r\nr(2). }\n.comp C<X> { .init i = X }\n"
        ".init a = A<number>\n.init c = C<B>\na.r(3). p(x) :- a.s(x) ; c.i.s(x).",
        "11 12 13",
    ),
    ("number", "#define TWICE(x) (2 * (x))\n#ifdef TWICE\np(TWICE(1 + 1)).\n#else\np(0).\n#endif", "4"),
]


def whole(sort, rules):
    return f"{TYPES}{GRAPH}.decl p(a: {sort})\n.output p\n{rules}\n"


@pytest.mark.parametrize(("sort", "rules", "printed"), PROGRAMS)
def test_a_program_gives_its_rows_and_reads_back(sort, rules, printed):
    assert " ".join(map(show_cell, answer(whole(sort, rules))["p"])) == printed
    program = read(whole(sort, rules))
    assert read(LANGUAGE.show(program)) == program
    value = run(program).value
    assert (
        set(LANGUAGE.read_printed(program, "".join(LANGUAGE.render(program, value))).value["p"]) == value["p"]
    )
    assert set(LANGUAGE.from_json(program, LANGUAGE.to_json(value))["p"]) == value["p"]


@pytest.mark.peer
@pytest.mark.skipif(not shutil.which("souffle"), reason="Soufflé is not installed")
@pytest.mark.parametrize(("sort", "rules", "printed"), PROGRAMS)
def test_souffle_gives_the_same_rows(sort, rules, printed):
    outcome = souffle.evaluate(read(whole(sort, rules)), Context())
    assert outcome.status == "ok", outcome.message
    assert " ".join([show_cell(cell) for [cell] in sorted(outcome.value["p"])]) == printed


@pytest.mark.parametrize(
    ("sort", "rules", "said"),
    [
        ("unsigned", "p(-1).", "a unsigned is needed"),
        ("number", "p(1.5).", "this is a float, but a number is needed"),
        ("float", "p(1.0 % 2).", "% cannot take a float"),
        ("L", "p([1]).", "L has 2 field(s), not 1"),
        ("L", "p(x) :- p(x), p(y), x < y.", "< cannot take a record"),
        ("L", "p($Leaf()) :- true.", "this is a T, but a L is needed"),
        ("T", "p($Lief()) :- true.", "did you mean"),
        ("number", "p(x) <= e(x, x) :- true.", "must be of one relation"),
        ("number", ".init a = Missing", "the component Missing is not declared"),
        ("number", ".comp A : A {} .init a = A", "inherits from itself"),
        ("number", '#include "missing.dl"', "cannot find missing.dl"),
        ("number", "#error too old", "#error too old"),
    ],
)
def test_a_mistake_is_refused_with_its_position(sort, rules, said):
    message = refusal(whole(sort, rules))
    assert message.startswith("test.dl:7:")
    assert said in message


def test_includes_and_macro_options_keep_the_positions_of_the_users_files():
    Path("lib").mkdir()
    Path("lib/rules.dl").write_text(".once\n.decl p(??a: number)\n.output p\n/* a\nb */ p(N).  p(OOPS).\n")
    source = Source('.include "rules.dl"\n#include "rules.dl"\n', "main.dl", Path("main.dl"))
    program = LANGUAGE.parse(source, Inputs(options={"include": "lib", "define": "N=7 OOPS"}))
    assert run(program).value == {"p": {(1,), (7,)}}
    program = LANGUAGE.parse(source, Inputs(options={"include": "lib", "define": "N=7"}))
    assert run(program).message.startswith("lib/rules.dl:5:15: variable OOPS")


def test_a_file_that_includes_itself_is_refused():
    Path("a.dl").write_text('#include "a.dl"\n')
    with pytest.raises(Rejected, match="includes itself"):
        read('#include "a.dl"\n')


def test_hints_in_a_users_file_reach_no_older_engine():
    program = read(".decl p(a: number) brie\n.output p\np(1). p(x) :- p(x), p(x). .plan 0: (2, 1)")
    assert LANGUAGE.features_of(program).isdisjoint(LANGUAGE.later)
    assert "brie" not in LANGUAGE.show(program) + str(LANGUAGE.ast(program))
    assert list(LANGUAGE.ast(program)) == [
        "node",
        "types",
        "declarations",
        "facts",
        "rules",
        "outputs",
        "sizes",
    ]


@pytest.mark.parametrize(
    ("pattern", "text", "found"),
    [
        ("[[:alpha:]]+\\d", "ab1", True),
        ("a**", "aa", True),
        ("[^]", "\n", True),
        ("(a|b)\\1", "ab", False),
        ("(a|b)\\1", "bb", True),
        ("(?!b).*", "ba", False),
        ("a{2,3}", "aaaa", False),
        ("a]}\\q", "a]}q", True),
        (".", "\r", False),
        ("(a+)+b", "a" * 60, False),
        *[(invalid, "a", None) for invalid in ("(?P<n>a)", "(?i)a", "a{,2}", "a{", "[b-a]", "\\1", "a)")],
    ],
)
def test_patterns_are_ecmascripts(pattern, text, found):
    assert matches(pattern, text, int) is found
    assert matching.matches(pattern, text, int) is found


@pytest.mark.parametrize("evaluate", [LANGUAGE.reference, LANGUAGE.optimized], ids=["reference", "optimized"])
def test_matching_takes_fuel(evaluate):
    assert run(read(f"p :- match('(a+)+b', {'a' * 3000})."), evaluate, fuel=1000).status == "limit"


def loaded(columns, parameters, text):
    Path("p.facts").write_text(text)
    return f"{TYPES}.decl p({columns})\n.input p({parameters})\n.output p\n"


def test_fact_files_hold_every_kind_of_value():
    text = loaded(
        "a: L, b: T, c: float, d: unsigned", 'delimiter=","', '[1, nil],$Node("x,y", $Leaf),1e2,0xF\n'
    )
    assert list(map(show_cell, answer(text)["p"][0])) == ["[1, nil]", '$Node("x,y", $Leaf)', "100", "15"]
    assert answer(loaded("a: symbol, b: symbol", 'delimiter=",", verbatim=true', "[a,b],c\n"))["p"] == [
        ("[a,b]", "c")
    ]
    assert len(answer(loaded("a: symbol", "rfc4180=true", f'"{"x" * 200_000}"\n'))["p"][0]) == 200_000


@pytest.mark.parametrize(
    ("parameters", "text", "said"),
    [
        ("rfc4180=true", "Eve,Oslo\nAnn, Paris\n", "p.facts:2:5: a space follows"),
        ("rfc4180=true", 'Bob, "Rome"\n', "p.facts:1:5: a space follows"),
        ("", "Ann\tParis\n" * 99 + 'Bob\t"Rome, Italy"\n', "p.facts:100:5: this cell is in quotes"),
    ],
)
def test_a_doubtful_cell_is_named(parameters, text, said):
    assert said in refusal(loaded("a: symbol, b: symbol", parameters, text))
