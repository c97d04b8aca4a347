"""The compiled Datalog: its size, its text, and that every set of switches keeps the answer."""

from collections import Counter

import pytest
from mirrorql_cases import ALL_OFF, generated, parsed, rows_of

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.generators.mirrorql import workloads
from twinrun.languages.context import Context
from twinrun.languages.datalog.parser import parse as parse_datalog
from twinrun.languages.datalog.printer import show as show_datalog
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import LimitReached
from twinrun.languages.source import Inputs, Source
from twinrun.languages.tree import node_count
from twinrun.optimized.mirrorql.compiler import compile_program
from twinrun.optimized.mirrorql.engine import evaluate_with
from twinrun.reference import datalog


def over(n, part, extra=""):
    """A predicate of x1 to xn, with one part for each."""
    parameters = ", ".join(f"x{i}: int" for i in range(n + 1))
    parts = " and ".join(part.format(this=f"x{i}", last=f"x{i - 1}", i=i) for i in range(1, n + 1))
    return f"[output] fn p({parameters}) {{ x0 == 0 and {parts}{extra} }}"


def refuted_chain(n):
    variables = ", ".join(f"v{i}: int" for i in range(1, n + 1))
    links = " and ".join(f"(v{i + 1} == v{i} + 1 or v{i + 1} == v{i} * 2)" for i in range(n))
    negation = f"not exists(|{variables}| {links} and v{n} < 0)"
    return f"[output] fn p(v0: int) {{ v0 == 0 or p(v0 - 1) and {negation} }}"


def alternating(n):
    nest = "".join(f"not (x != {i} and (x < {i} or " for i in range(n))
    return f"[output] fn p(x: int) {{ x == 0 or p(x - 1) and {nest}x > 9{'))' * n} }}"


def waiting_nest(n):
    nest = "".join(f"x == {i} and y > {i} or x != {i} and (" for i in range(n))
    return (
        f"[output] fn p(x: int, y: int) {{ ({nest}x == y or x == 0{')' * n} and x in [0 .. 9]) and y == x }}"
    )


FAMILIES = {
    "binding": workloads.binding_disjunctions,
    "testing": workloads.testing_disjunctions,
    "quantifiers": workloads.nested_quantifiers,
    "inlines": workloads.doubling_inlines,
    "refuted": refuted_chain,
    "alternating": alternating,
    "waiting": waiting_nest,
}
WIDE_FAMILIES = {
    "independent": lambda n: over(n, "({this} == 0 or {this} == 1)"),
    "chained": lambda n: over(n, "({this} == {last} + 1 or {this} == {last} + 2)"),
    "tested": lambda n: over(n, "{this} in [0 .. 3] and ({this} < 1 or {this} > 2)"),
}


def compiled(text, without=frozenset()):
    with headroom():
        return compile_program(parsed(text), Context(without)).program


@pytest.mark.parametrize(
    ("family", "without"),
    [(family, without) for family in FAMILIES for without in (frozenset(), ALL_OFF)]
    + [(family, frozenset()) for family in WIDE_FAMILIES],
)
def test_the_datalog_grows_linearly(family, without):
    small, large = [node_count(compiled((FAMILIES | WIDE_FAMILIES)[family](n), without)) for n in (30, 60)]
    assert large < 2.15 * small


def test_a_plain_recursion_becomes_the_rules_that_one_would_write():
    text = """
        [input] fn edge(a: int, b: int);
        [output] fn path(a: int, b: int) { edge(a, b) or exists(|c: int| path(a, c) and edge(c, b)) }
        [output] fn end(a: int) { path(_, a) and not edge(a, _) }
        //@ table "edge" []
    """
    assert LANGUAGE.views["datalog"](parsed(text), Context()).splitlines()[-3:] == [
        "path(a, b) :- edge(a, b).",
        "path(a, b) :- path(a, c), edge(c, b).",
        "end(a) :- path(_, a), !edge(a, _).",
    ]


def from_its_text(program, context):
    return datalog.evaluate(parse_datalog(Source(show_datalog(program)), Inputs()), context)


def test_any_switches_give_the_same_answer_and_the_printed_datalog_does_too():
    fired = Counter()
    for index, (program, _, choices) in enumerate(generated(500, leave_out=["invalid"])):
        context = Context(frozenset(name for name in LANGUAGE.switches if choices.chance(0.3)))
        try:
            expected = rows_of(LANGUAGE.reference(program, Context(fuel=LANGUAGE.fuel)))
        except LimitReached:
            continue
        assert rows_of(LANGUAGE.optimized(program, context)) == expected, LANGUAGE.show(program)
        assert context.fired.isdisjoint(context.without)
        fired.update(context.fired)
        if index % 5 == 0:
            assert rows_of(evaluate_with(from_its_text, program, Context())) == expected, LANGUAGE.show(
                program
            )
    assert set(fired) == {*LANGUAGE.switches, *LANGUAGE.events}
