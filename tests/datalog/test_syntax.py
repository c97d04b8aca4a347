import pytest
from datalog_cases import LANGUAGE, answer, generated, read, refusal, run

from twinrun.generators.choices import SeededChoices
from twinrun.languages.datalog.alternatives import MAX_ALTERNATIVES
from twinrun.languages.datalog.printer import show_row, show_rule
from twinrun.languages.datalog.syntax import Constant, Variable
from twinrun.languages.datalog.walk import transform_rule
from twinrun.languages.nesting import MAX_NESTING, headroom
from twinrun.languages.source import Rejected

HEAD = ".decl p(a: number)\n.output p\n"
FAMILY = """
    % Who descends from whom. Don't add a .decl here.
    parent(tom, bob). parent(bob, 'Ann Lee'). parent(bob, "max").  % nor a .decl here
    age(tom, 70). age(bob, 45).
    ancestor(X, Y) :- parent(X, Y).
    ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
    leaf(X) :- parent(_, X), not parent(X, _).
    root(X) :- parent(X, _Child), \\+ parent(_, X).
    decade(X, D) :- age(X, A), D is A - A mod 10, A =< 50, X \\= max.
    old :- age(_, A), A > 65.
"""
SCRAPS = [
    *"(){}.,;:!_\"'%\\-^[#$@\0é\n",
    ":-",
    "/*",
    ".decl ",
    ".type ",
    "count",
    " min ",
    "1.5",
    "9" * 30,
    "not ",
]


def in_textbook_syntax(program):
    def capitalised(node):
        return Variable(node.name.upper()) if isinstance(node, Variable) else node

    facts = [f"{fact.relation}{show_row(fact.row)}." for fact in program.facts]
    rules = tuple(transform_rule(rule, capitalised) for rule in program.rules)
    text = "\n".join(map(show_rule, rules)).replace(" % ", " mod ").replace("!=", "\\=").replace("!", "not ")
    return "\n".join([*facts, text]), rules


def test_generated_programs_read_back():
    for program in generated()[::2]:
        assert read(LANGUAGE.show(program)) == program


def test_generated_programs_read_back_from_textbook_syntax():
    for program in generated()[::4]:
        if LANGUAGE.features_of(program) & LANGUAGE.later:
            continue
        text, rules = in_textbook_syntax(program)
        parsed = read(text)
        assert (parsed.facts, parsed.rules) == (program.facts, rules), text
        assert read(LANGUAGE.show(parsed)) == parsed


def test_textbook_datalog():
    found = answer(FAMILY)
    assert len(found.pop("ancestor")) == 5
    assert found == {"leaf": ["Ann Lee", "max"], "root": ["tom"], "decade": [("bob", 40)], "old": [()]}
    assert read(LANGUAGE.show(read(FAMILY))) == read(FAMILY)


def test_a_textbook_column_has_one_type():
    assert refusal("p(1).\np(a).").startswith("test.dl:2:1: this is a symbol, but a number is needed")


def test_directives_in_all_their_forms():
    program = read("""
        .type Name  .type Id <: number  .type Key = Id  .type Either = Id | Key
        .decl a, b(?x: Name) btree /* a hint */ .decl c() inline // and no more
        .decl d(x: Id, y: Id) eqrel
        .output a, b() .output c(IO=stdout) .printsize d
        a(x) :- b(x), a(x). .plan 0: (2, 1)
    """)
    assert (program.outputs, program.sizes) == (("a", "b", "c"), ("d",))
    assert [(d.name, d.eqrel, d.inline) for d in program.declarations[2:]] == [("c", 0, 1), ("d", 1, 0)]


@pytest.mark.parametrize("symbol", ["", 'a"b', "a\\", "\\n", "\n\t\r", "// /* %", ".decl", "😀", "\\d+"])
def test_any_symbol_reads_back(symbol):
    program = read(f".decl p(a: symbol)\np(x) :- x = {show_row((symbol,))}.")
    assert program.rules[0].body[0].right == Constant(symbol)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (".lattice L<> {}", "lattices"),
        ("p($).", "the counter"),
        ("p(autoinc()).", "the functor autoinc"),
        (".decl q(a: number) choice-domain a", "choice"),
        ('p(ord("a")).', "the functor ord"),
        ("p(@f(1)).", "user-defined functors"),
    ],
)
def test_what_lies_outside_is_refused_by_name(text, name):
    said = refusal(HEAD + text)
    assert said.startswith("test.dl:3:")
    assert "not supported" in said
    assert name in said


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{HEAD}p(1)", "3:5: unexpected end of input; expected ':-' or '.'"),
        (f'{HEAD}p("a).', "3:3: this string is never closed"),
        (f"{HEAD}/* p(1).", "3:1: this comment is never closed"),
        (f"{HEAD}p(2147483648).", "3:1: numbers have 32 bits"),
        (f"{HEAD}p(4294967296).", "3:3: numbers have 32 bits"),
        (f"{HEAD}.ouput p", "3:1: unknown directive .ouput; did you mean"),
        ("p(f(a)).", "1:3: f is no function, and atoms do not nest"),
        ("p(a).\n?- p(X).", "2:1: not supported: queries"),
        ("p(a).\np(X)?", "2:5: not supported: queries"),
    ],
)
def test_syntax_errors_say_where_and_what(text, said):
    assert refusal(text).startswith(f"test.dl:{said}")


def test_damaged_source_gives_a_program_or_a_positioned_error():
    statuses = set()
    for seed, program in enumerate(generated()[:700]):
        choices = SeededChoices(seed)
        text = LANGUAGE.show(program) if seed % 2 else in_textbook_syntax(program)[0]
        for _ in range(choices.between(1, 2)):
            start = choices.below(len(text))
            end = start + choices.below(4)
            text = text[:start] + choices.pick(("", text[start:end] * 2, choices.pick(SCRAPS))) + text[end:]
        try:
            outcome = run(read(text), fuel=20_000)
        except Rejected as error:
            outcome = error.outcome()
        assert outcome.status != "rejected" or outcome.message.startswith("test.dl:"), text
        statuses.add(outcome.status)
    assert statuses >= {"ok", "rejected"}


NESTED = {
    "parentheses": lambda n: f"p({'(' * n}1{')' * n}).",
    "sums": lambda n: f"p(1{' + 0' * n}).",
    "signs": lambda n: f"p({'- ' * (n // 2 * 2)}(1)).",
    "groups": lambda n: f"p(1) :- {'(' * n}true{')' * n}.",
    "negations": lambda n: f"p(1) :- {'!' * (n // 2 * 2)}true.",
    "aggregates": lambda n: f"p(1) :- {'1 = count : { ' * (n // 2)}true{' }' * (n // 2)}.",
}


@pytest.mark.parametrize("shape", NESTED)
def test_nesting_works_up_to_the_limit_and_is_refused_past_it(shape):
    text = HEAD + NESTED[shape](MAX_NESTING - 10)
    assert answer(text) == {"p": [1]}
    with headroom():
        shown = LANGUAGE.show(read(text))
        assert LANGUAGE.show(read(shown)) == shown
    assert "nested more than" in refusal(HEAD + NESTED[shape](10 * MAX_NESTING))


def test_long_bodies_and_long_chains_of_relations_need_no_recursion():
    assert answer(f"e(1). p(X) :- {', '.join(['e(X)'] * 2000)}.") == {"p": [1]}
    chain = " ".join(f"r{n + 1}(X) :- r{n}(X)." for n in range(2000))
    assert answer(f"r0(1). {chain}")["r2000"] == [1]


def test_too_many_alternatives_are_refused():
    body = ", ".join(["(p(1) ; p(2))"] * 40)
    assert f"more than {MAX_ALTERNATIVES} alternatives" in refusal(f"{HEAD}p(0) :- {body}.")
