"""The binding rule. Both evaluators share its solver, so it is held against the rule written out plainly."""

from itertools import count, islice

import pytest
from mirrorql_cases import answer, generated, rejection

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.builtin.mirrorql.laws import named_as_unbound
from twinrun.generators.mirrorql.editing import body_nodes, replaced
from twinrun.languages.context import Context
from twinrun.languages.mirrorql import syntax as s
from twinrun.languages.mirrorql.checks import verdict_on
from twinrun.languages.outcome import LimitReached
from twinrun.languages.source import Rejected

PRELUDE = "fn link(a: int, b: int) { a == 1 and b == 2 } fn f(a: int) -> int { link(a, result) }\n"
TYPES = {"k": "int", "m": "int", "s": "str", "t": "str"}


def program(variables, formula):
    parameters = ", ".join(f"{name}: {TYPES[name]}" for name in variables)
    return f"{PRELUDE}[output] fn p({parameters}) {{ {formula} }}"


@pytest.mark.parametrize(
    ("variables", "formula", "rows"),
    [
        ("k", "k == 7", [7]),
        ("k", "k == 4 + 5", [9]),
        ("k", "k + 2 == 9", [7]),
        ("k", "k in range(2, 6)", [2, 3, 4, 5]),
        ("k", "k in [2 .. 6]", [2, 3, 4, 5, 6]),
        ("k", "k in [2, 6]", [2, 6]),
        ("km", "k in [m .. 2] and m == 2", [(2, 2)]),
        ("k", "link(k, _)", [1]),
        ("k", "f(k) * 2 > 0", [1]),
        ("km", "k == f(m * 1) and m == k - 1", [(2, 1)]),
        ("km", "k == m and m == 1", [(1, 1)]),
        ("km", "k == m and k == 1", [(1, 1)]),
        ("km", "k == m + 3 and m == 1", [(4, 1)]),
        ("km", "k == m + 3 and k == 1", [(1, -2)]),
        ("km", "k == m * 3 and m == 2", [(6, 2)]),
        ("km", "k == m / 3 and m == 7", [(2, 7)]),
        ("km", "k == m % 3 and m == 7", [(1, 7)]),
        ("st", 's == t + "b" and t == "a"', [("ab", "a")]),
        ("ks", 'k == s.len() and s == "ab"', [(2, "ab")]),
        ("k", "k == 7 or k == 8", [7, 8]),
        ("km", "(k == 7 and m > 7 or k == 8) and m == k", [(8, 8)]),
        ("km", "exists(|v: int| link(k, _) and v == m * 2 and v > 3) and m == k + 1", [(1, 2)]),
        (
            "kms",
            '(k == 1 and s == "a" + "b" and m > 0 or k == 2 and s == "") and m == s.len()',
            [(1, 2, "ab"), (2, 0, "")],
        ),
    ],
)
def test_what_binds(variables, formula, rows):
    assert answer(program(variables, formula)) == {
        "p": {row if isinstance(row, tuple) else (row,) for row in rows}
    }


@pytest.mark.parametrize(
    ("variables", "formula", "unbound"),
    [
        ("k", "k != 7", "k"),
        ("k", "not k == 7", "k"),
        ("km", "k in range(m, 6)", "km"),
        ("km", "k in [2, m]", "km"),
        ("km", "k == m", "km"),
        *[("km", f"k == m {operator} 3 and k == 6", "m") for operator in "*/%"],
        ("st", 's == t + "b" and s == "ab"', "t"),
        *[("km", f"k {operator} m and m == 1", "k") for operator in ("<", "<=", ">", ">=")],
        ("k", "0 < k and k < 5", "k"),
        ("t", '"abc".matches(t)', "t"),
        ("st", "s.matches(t)", "st"),
        ("ks", "k == s.len() and k == 2", "s"),
        ("km", "k == 7 or m == 7", "km"),
        ("k", "k + k == 8", "k"),
        ("km", "(k == 7 or m == 7) and k == m", "km"),
        ("k", "link(k * 1, _)", "k"),
        ("k", "k == 1 or none()", "k"),
        ("", "forall(|v: int| v > 0)", "v"),
        ("k", "k == 1 and exists(|v: int, w: int| v == w)", "vw"),
    ],
)
def test_what_does_not(variables, formula, unbound):
    refusal = rejection(program(variables, formula))
    assert (refusal.kind, named_as_unbound(refusal.message)) == ("unbound", set(unbound))


def test_each_unbound_variable_of_each_predicate_is_named():
    refusal = rejection(
        "fn half(n: int) -> int { n in [0 .. 6] and n == result * 2 }\n"
        "fn itself(x: int) -> int { result == x }\n"
        "fn caller(y: int) { y == itself(1) }"
    )
    assert "in half, variable result is not bound; in itself, variables result and x are not bound" in str(
        refusal
    )
    assert str(refusal.position) == "<program>:1:4"


class PlainRule:
    """Fresh variables for everything, `in` and `forall` expanded, and B applied until nothing changes."""

    def __init__(self, program):
        self.results = {predicate.name: predicate.result for predicate in program.predicates}
        self.fresh = count()
        self.types = {}

    def value(self, expr, parts, own):
        """The expression's variable and type. A rule is ("rule", needed, given)."""
        if isinstance(expr, s.Variable):
            return expr.name, self.types[expr.name]
        own.append(t := next(self.fresh))
        operands = [self.value(child, parts, own) for child in expr.children()]
        names = [name for name, _ in operands]
        match expr:
            case s.Wildcard():
                return t, None
            case s.Constant(value):
                type_ = s.type_of(value)
            case s.Call() | s.Atom():
                parts += [("rule", [], name) for name in [t, *names]]
                return t, self.results[expr.name]
            case s.Binary():
                type_ = operands[0][1]
            case _:
                type_ = "int"
        parts.append(("rule", names, t))
        if isinstance(expr, s.Negate) or (
            isinstance(expr, s.Binary) and expr.operator in "+-" and type_ == "int"
        ):
            parts += [("rule", [t, *names[:i], *names[i + 1 :]], name) for i, name in enumerate(names)]
        return t, type_

    def normal(self, formula):
        parts, own = [], []
        match formula:
            case s.And(operands) | s.Or(operands):
                return type(formula).__name__.lower(), [self.normal(operand) for operand in operands]
            case s.Not(operand):
                return "not", [self.normal(operand)]
            case s.Among(item, options):
                return "or", [self.normal(s.Compare("==", item, option)) for option in options]
            case s.Within(item, low, high):
                return self.normal(s.Compare("==", item, s.Range(low, high)))
            case s.Forall(binders, guard, body):
                return self.normal(s.Not(s.Exists(binders, s.And((guard or s.Truth(True), s.Not(body))))))
            case s.Let(binder, body):
                return self.normal(s.Exists((binder,), body))
            case s.Exists(binders, body):
                for binder in binders:
                    self.types[binder.name] = binder.type or self.value(binder.value, [], [])[1]
                    own.append(binder.name)
                    if binder.value:
                        parts.append(self.normal(s.Compare("==", s.Variable(binder.name), binder.value)))
                parts.append(self.normal(body))
            case s.Atom():
                self.value(formula, parts, own)
            case _:
                sides = [self.value(child, parts, own)[0] for child in formula.children()]
                if isinstance(formula, s.Compare) and formula.operator == "==":
                    parts += [("rule", sides[:1], sides[1]), ("rule", sides[1:], sides[0])]
        return "exists", [("and", parts)], set(own)

    def bound(self, node, known):
        match node:
            case "rule", needed, given:
                return known | {given} if known >= set(needed) else known
            case "and", parts:
                while (more := known.union(*[self.bound(part, known) for part in parts])) != known:
                    known = more
                return known
            case "or", parts:
                return set.intersection(*[self.bound(part, known) for part in parts])
            case "exists", [body], own:
                return self.bound(body, known) - own
        return known

    def unbound(self, node, enclosing):
        own = node[2] if node[0] == "exists" else set()
        found = own - self.bound(node[1][0], enclosing) if own else set()
        return found.union(*[self.unbound(part, enclosing | own) for part in node[1] if node[0] != "rule"])


def loosened(program, choices):
    """Edits that keep names and types right, and may or may not leave a variable unbound."""
    for node in choices.shuffled(body_nodes(program)):
        match node:
            case s.And(parts):
                yield replaced(
                    program, node, choices.pick((s.Or(parts), parts[0], s.And((*parts[1:], s.Truth(True)))))
                )
            case s.Compare("==", left, right) if s.Wildcard() not in (left, right):
                yield replaced(program, node, s.Compare("<=", left, right))
            case s.Binary("-", left, right):
                yield replaced(program, node, s.Binary("*", left, right))


def test_the_solver_follows_the_rule_and_what_it_accepts_runs():
    verdicts = {True: 0, False: 0}
    for original, _, choices in generated(200, leave_out=["invalid"]):
        for variant in islice(loosened(original, choices), 3):
            rule = PlainRule(variant)
            bodies = [s.Exists(p.columns, p.body) for p in variant.predicates if p.body]
            expected = set().union(*[rule.unbound(rule.normal(body), set()) for body in bodies])
            verdict = verdict_on(variant)
            named = named_as_unbound(verdict.message) if isinstance(verdict, Rejected) else set()
            assert named == expected, LANGUAGE.show(variant)
            verdicts[not expected] += 1
            if not expected and finishes(variant):
                answer(variant)
    assert min(verdicts.values()) > 100


def finishes(program):
    try:
        return bool(LANGUAGE.reference(program, Context(fuel=200)))
    except LimitReached:
        return False
