"""Programs that parse and are rejected."""

import pytest
from mirrorql_cases import answer, generated, rejection

from twinrun.builtin.mirrorql.laws import named_as_unbound
from twinrun.generators.mirrorql.near_misses import near_miss
from twinrun.languages.mirrorql.checks import REASONS


@pytest.mark.parametrize(
    ("text", "kind", "column", "words"),
    [
        ("fn p() { any() } fn p() { any() }", "duplicate", 21, "declared twice"),
        ("fn link() { lnik() }", "undeclared", 13, "did you mean link?"),
        ("fn p(size: int) { sise == 1 }", "undeclared", 19, "did you mean size?"),
        ("fn p() { result == 1 }", "undeclared", 10, "-> TYPE"),
        ("fn p() { exists(|v = v| any()) }", "undeclared", 22, "v is not declared"),
        ("fn p(x: int) { let x = 1; any() }", "shadowing", 20, "already declared"),
        ("fn f(x: int) -> int { result == f(x, result) }", "arity", 33, "takes 1 argument, not 2"),
        ('fn p(x: int) { p("a") }', "type", 18, "needs int, but this is str"),
        ('fn p(x: int) { x == 1 + "a" }', "type", 25, "needs int"),
        ('fn p(x: str) { x == -"a" }', "type", 22, "needs int"),
        ('fn p() { 1.matches("1") }', "type", 10, "needs str"),
        ('fn p() { let v: int = "a"; any() }', "type", 23, "needs int"),
        ("fn f() -> int { f() }", "usage", 17, "an expression, not a formula"),
        ("fn p() { p() == 1 }", "usage", 10, "a formula, not an expression"),
        ("fn f() -> int { _ < f() }", "usage", 17, "whole argument"),
        ("fn p(x: int) { x in [_] }", "usage", 22, "whole argument"),
        ("fn f() -> int { _ in [f()] }", "usage", 17, "whole argument"),
        ("fn odd(n: int) { n in [1 .. 5] and not odd(n - 1) }", "negative-recursion", 40, "calls itself"),
        ("fn p() { not not q() } fn q() { p() }", "negative-recursion", 18, "q, which depends on p"),
        ("fn f() -> int { result == 1 and forall(|v = f()| v > 0) }", "negative-recursion", 45, "forall"),
        ("[outptu] fn p() { any() }", "annotation", 2, "did you mean output?"),
        ("[output, eqrel] fn p() { any() }", "annotation", 10, "both output and eqrel"),
        ("[output, output] fn p() { any() }", "annotation", 10, "twice"),
        ("[output=yes] fn p() { any() }", "annotation", 2, "no value"),
        ('[output, id="t"] fn p() { any() }', "annotation", 10, "belongs to an input"),
        ("[input, id] fn p();", "annotation", 9, "needs a value"),
        ("[input] fn p() -> int;", "annotation", 12, "cannot have a result"),
        ("[input] fn p() { any() }", "annotation", 12, "cannot have a body"),
        ("[external] fn p() { any() }", "annotation", 15, "cannot have a body"),
        ("[inline] fn p();", "annotation", 13, "needs a body"),
        ("[output] fn p() -> int { result == 1 }", "annotation", 13, "cannot have a result"),
        ("[eqrel] fn p(a: int, b: int) -> int { any() }", "annotation", 12, "cannot have a result"),
        ("[eqrel] fn p(a: int, b: str) { any() }", "annotation", 12, "two parameters of one type"),
        ("[inline] fn p(a: int) { a > 0 } fn q() { p(1) }", "unbound", 15, "a is not bound"),
    ],
)
def test_a_rejection_says_what_and_where(text, kind, column, words):
    refusal = rejection(text)
    assert (refusal.kind, refusal.position.column) == (kind, column)
    assert words in refusal.message


def test_siblings_may_share_a_name_and_callees_may_come_later():
    text = '[output] fn p() { exists(|v = 1| q(v)) and exists(|v = "a"| v < "b") } fn q(v: int) { v == 1 }'
    assert answer(text) == {"p": {()}}


def test_every_near_miss_is_rejected_for_its_own_reason():
    reasons = set()
    for program, _, choices in generated(300, leave_out=["invalid"]):
        for miss in [near_miss(choices, program) for _ in range(4)]:
            refusal = rejection(miss.program)
            assert (refusal.kind, named_as_unbound(refusal.message)) == (miss.reason, set(miss.unbound))
            reasons.add(miss.reason)
    assert reasons == REASONS
