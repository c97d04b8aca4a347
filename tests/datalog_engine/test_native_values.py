"""Strings, later kinds of value, classes, groups and rounds in machine code, against the reference."""

from random import Random

import pytest
from datalog_engine_runs import answer, declared, expected, run

from twinrun.builtin.datalog import LANGUAGE
from twinrun.languages.datalog import fact_files
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.rows import Spans
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.optimized.datalog.native.reading import read_columns

VALUES = """
.decl n(x: number) .decl u(x: unsigned) .decl f(x: float) .decl w(x: symbol)
n(0). n(1). n(-1). n(2). n(3). n(33). n(10000). n(2147483647). n(-2147483648).
u(0). u(1). u(3). u(33). u(2147483648). u(4294967295).
f(0.0). f(1.0). f(-1.0). f(-0.5). f(0.1). f(16777216.0). f(2147483648.0). f(-2147483648.0). f(4294967296.0).
f(1.0 / 0.0). f(-1.0 / 0.0). f(as(1, float)). f(300000000000000000000000000000000000000.0).
w(""). w("7"). w("007"). w("-3x"). w("0x1f"). w("4294967295"). w("aé😀"). w("eight ch"). w("eight chars").
"""
INTEGER_OPERATORS = [
    "+",
    "-",
    "*",
    "/",
    "%",
    "^",
    "band",
    "bor",
    "bxor",
    "bshl",
    "bshr",
    "bshru",
    "land",
    "lxor",
]


def over(kinds, *rules):
    """Each rule has an output of its own."""
    columns = ", ".join(f"c{i}: {kind}" for i, kind in enumerate(kinds.split()))
    return VALUES + "".join(
        f".decl o{i}({columns}) .output o{i} o{i}{rule}.\n" for i, rule in enumerate(rules)
    )


def pairs(name, count, values, seed=1):
    random = Random(seed)
    return "".join(f"{name}({random.randrange(values)}, {random.randrange(values)})." for _ in range(count))


EQREL = ".decl q(x: number, y: number) eqrel\n"
PROGRAMS = {
    "unsigned": over(
        "unsigned unsigned unsigned",
        *[f"(a, b, a {op} b) :- u(a), u(b)" for op in INTEGER_OPERATORS],
        "(bnot a, lnot b, max(a, b)) :- u(a), u(b), a < b",
        "(a, x, 0) :- u(a), x = range(2147483646u, 2147483650u), x >= a",
        "(a, s, m) :- u(a), s = sum b : { u(b), b > a }, m = min c : { u(c), c > a }",
    ),
    "bits": over(
        "number number number", *[f"(a, b, a {op} b) :- n(a), n(b)" for op in INTEGER_OPERATORS[6:]]
    ),
    "floats": over(
        "float float float",
        *[f"(a, b, a {op} b) :- f(a), f(b)" for op in "+-*/^"],
        "(-a, min(a, b), to_float(c)) :- f(a), f(b), a < b, u(c)",
        "(a, b, s) :- f(a), f(b), s = sum c : { f(c), a <= c, c <= b }",
        "(a, b, s) :- f(a), f(b), s = mean c : { f(c), c != a, c != b, c < 1.0 / 0.0, c > -1.0 / 0.0 }",
    ),
    "conversions": over(
        "symbol number",
        "(to_string(a), to_number(a)) :- f(a)",
        "(to_string(a), to_number(a)) :- u(a)",
        "(to_string(a), strlen(to_string(a))) :- n(a)",
        "(to_string(to_unsigned(a)), 0) :- f(a)",
        "(a, to_number(a)) :- w(a)",
    ),
    "strings": over(
        "symbol number number symbol",
        "(a, i, j, substr(a, i, j)) :- w(a), n(i), n(j)",
        '(a, i, 0, cat(substr(cat(a, b), i, 3), "/", to_string(i), a)) :- w(a), w(b), n(i)',
        "(a, 0, 0, b) :- w(a), w(b), contains(a, b), w(cat(a, substr(b, strlen(a), -1)))",
    ),
    "records": ".type P = [a: number, b: unsigned, c: float, d: symbol, e: P] .type T = A {x: P} | B {}\n"
    + over(
        "P T",
        '([a, b, 0.5, "s", nil], $B) :- n(a), u(b)',
        "([1, b, c, d, p], $A(p)) :- o0(p, _), p = [-1, b, c, d, _]",
        '(p, t) :- o1(_, t), t = $A(p), p != [-1, 1, 0.5, "s", nil], given(p)',
    )
    + '.decl given(p: P) given([-1, 4294967295, 0.5, "s", nil]). given([-1, 1, 0.5, "s", nil]).',
    "congruence": EQREL
    + declared(
        f"{pairs('e', 30, 40)} q(1, 2). q(3, 4). q(5, 6). q(a, b) :- q(x, y), e(x, a), e(y, b)."
        "o(x, y, 0) :- q(x, y). o(x, n, 1) :- e(x, _), n = count : q(x, _). o(x, y, 2) :- e(x, y), !q(y, x)."
        "o(x, m, 3) :- e(x, _), m = min y : { q(x, y), y > x }.",
        e=2,
        o=3,
    ),
    "groups": declared(
        f"{pairs('e', 60, 12)} o(x, n, s, m) :- e(_, x), n = count : e(x, _),"
        "s = sum z : { e(y, x), z = y * x, !e(x, y) }, m = max y : { e(x, y), y < 5 }.",
        e=2,
        o=4,
    ),
    "cycles": declared(
        f"{pairs('e', 70, 12)} t(x, y, x + y) :- e(y, x). o(x, y, z) :- e(x, y), e(y, z), y < z, t(z, x, _)."
        "o(x, y, n) :- e(x, y), n = count : { e(x, z), e(z, y), !e(z, z) }."
        "o(x, y, w) :- o(x, y, z), e(x, w), e(y, w), e(w, z).",
        e=2,
        t=3,
        o=3,
    ),
    "subsumption": declared(
        f"{pairs('e', 80, 25)} o(0, 0). o(y, d + x * y % 17) :- o(x, d), e(x, y)."
        "o(x, a) <= o(x, b) :- b < a.",
        e=2,
        o=2,
    ),
    "size limit": declared("o(1). o(x + y) :- o(x), o(y), o(x * y). .limitsize o(n=20)", o=1),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_machine_code_gives_the_answer_of_the_reference(name):
    wanted = expected(PROGRAMS[name])
    assert all(wanted.values())
    outcome, context = run(PROGRAMS[name], tier="native")
    assert LANGUAGE.to_json(outcome.value) == wanted
    assert "native-fallback" not in context.fired
    if name in ("records", "congruence", "subsumption", "size limit"):
        assert answer(PROGRAMS[name], tier="handover") == wanted


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        ('.decl o(x: symbol) .output o o("é"). o(cat(x, x)) :- o(x).', "symbol"),
        (".type L = [rest: L] .decl o(x: L) .output o o(nil). o([x]) :- o(x).", "record"),
    ],
)
def test_an_endless_value_meets_its_limit(source, kind):
    outcome, _ = run(source, tier="native")
    assert (outcome.status, outcome.kind) == ("limit", kind)


def test_a_cast_record_gives_no_field_of_another_kind():
    source = (
        ".type A = [a: number] .type B = [a: symbol, b: symbol] .decl e(x: A) .decl b(x: B)"
        ".decl o(x: symbol) .output o e([77777777]). b(as(x, B)) :- e(x). o(y) :- b([y, _])."
    )
    assert answer(source, tier="native") == {"o": []}


def test_what_is_left_to_python_is_counted():
    assert "native-fallback" in run(over("float", "(x) :- x = range(0.0, 2.0, 0.5)"), tier="native")[1].fired
    assert "native-callback" in run(over("float", "(a ^ a) :- f(a)"), tier="native")[1].fired


PLAIN = {
    "number": ["0", "-7", "0012", "2147483647", "-2147483648"],
    "unsigned": ["0", "4294967295", "-0"],
    "float": ["0.1", "-0.0", "16777217", "3.14159265358979", "-2.5"],
    "symbol": ["a", "é😀", "a symbol of more than sixteen bytes", "7"],
}
ODD = [
    "",
    " ",
    "\u3000",
    "-",
    "+1",
    "1 ",
    "1.",
    "1e3",
    "0x1",
    "2147483648",
    "-2147483649",
    "4294967296",
    "-1",
]
ODD += ["9" * 25, "0.1234567890123456789", '"q"', "[1", "\0", "\t", ",", "\n", "\n\n"]


def test_the_bulk_reader_agrees_with_the_careful_one(tmp_path, monkeypatch):
    monkeypatch.setattr(fact_files, "_BULK_PAYS", 0)
    random, taken = Random(1), []

    def bulk(*arguments):
        taken.append(columns := read_columns(*arguments, batch=2))
        return columns

    def read(source, reader):
        try:
            return list(map(repr, parse(source, Inputs(facts=tmp_path), reader).tables[0]))
        except Rejected as error:
            return str(error), str(error.position)

    for _ in range(600):
        kinds = random.choices(list(PLAIN), k=random.randint(1, 3))
        setting = random.choice(["", "", 'delimiter=","', "rfc4180=true", "verbatim=true", "headers=true"])
        mark = "," if setting.startswith(("delimiter", "rfc")) else "\t"
        rows = [
            [random.choice(PLAIN[kind] if random.random() < 0.9 else ODD) for kind in kinds] for _ in range(5)
        ]
        text = "\n".join(map(mark.join, rows)) + random.choice(["", "\n", "\n\n"])
        (tmp_path / "e.facts").write_text(text, encoding="utf-8")
        columns = ", ".join(f"c{i}: {kind}" for i, kind in enumerate(kinds))
        source = Source(f".decl e({columns}) .input e{f'({setting})' * bool(setting)}", "test.dl")
        assert read(source, bulk) == read(source, None), (text, setting, kinds)
    assert 150 < sum(map(bool, taken)) < len(taken) - 150


def test_a_large_file_of_symbols_is_joined_where_it_lies(tmp_path):
    (tmp_path / "e.facts").write_text(
        "".join(f"née {n}\tnée {n + 1}\n" for n in range(70_000)), encoding="utf-8"
    )
    rules = ".decl e(x: symbol, y: symbol) .input e .decl o(x: symbol) .output o o(y) :- e(_, y), !e(y, _)."
    program = LANGUAGE.parse(Source(rules, "test.dl"), Inputs(facts=tmp_path))
    assert isinstance(program.tables[0].columns[0], Spans)
    assert answer(program) == answer(program, without=["bulk-facts"]) == {"o": [["née 70000"]]}
