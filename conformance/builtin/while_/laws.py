"""Equivalences that every engine must respect. Each is applied at random places in a program."""

from collections.abc import Callable

from twinrun.generators.choices import Choices
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Case,
    Const,
    If,
    IntExpr,
    Mul,
    Node,
    Not,
    Skip,
    Sub,
    Var,
    While,
    rewrite,
    sequence,
    statements,
)
from twinrun.model.law import Law, NotApplicable, Trial
from twinrun.reference.while_.denotation import evaluate
from twinrun.reference.while_.loops import least_fixed_point

_MOST_REPLACEMENTS = 3
_FIXED_POINT_FUEL = 500  # Each pass takes a few frames of the stack.


def _equivalence(name: str, change: str, equivalent: Callable[[Node, Choices], Node | None]) -> Law[Case]:
    """The law that replacing a part by what `equivalent` gives for it changes nothing."""

    def check(trial: Trial[Case]) -> str | None:
        replaced = 0

        def replace(node: Node) -> Node:
            nonlocal replaced
            if replaced == _MOST_REPLACEMENTS or trial.choices.chance(0.5):
                return node
            other = equivalent(node, trial.choices)
            replaced += other is not None
            return other or node

        program = rewrite(trial.case.program, replace)
        if not replaced:
            raise NotApplicable
        return trial.unchanged(Case(program, trial.case.state), change)

    return Law(name, check)


def _with_zero(node: Node, choices: Choices) -> Node | None:
    if not isinstance(node, IntExpr):
        return None
    zeros: list[IntExpr] = [Const(0), Mul(Const(0), node), Mul(node, Const(0))]
    zero = choices.pick(zeros)
    forms: list[IntExpr] = [Add(zero, node), Add(node, zero), Sub(node, zero)]
    return choices.pick(forms)


def _doubled(node: Node, choices: Choices) -> Node | None:
    """x is 2x - x, with the doubling written either way."""
    if not isinstance(node, Var):
        return None
    return Sub(Mul(node, Const(2)) if choices.chance(0.5) else Add(node, node), node)


def _with_skip(node: Node, choices: Choices) -> Node | None:
    if not isinstance(node, Assign | If | While):
        return None
    return choices.pick((sequence(Skip(), node), sequence(node, Skip())))


def _unrolled(node: Node, choices: Choices) -> Node | None:
    return If(node.test, sequence(node.body, node), Skip()) if isinstance(node, While) else None


def _regrouped(node: Node, choices: Choices) -> Node | None:
    match node:
        case Add(Add(a, b), c):
            return Add(a, Add(b, c))
        case Sub(Sub(a, b), c):
            return Sub(a, Add(b, c))
        case Sub(a, b):
            return Sub(Const(0), Sub(b, a))
        case Mul(a, Add(b, c)):
            return Add(Mul(a, b), Mul(a, c))
        case Add(a, b) | Mul(a, b):
            return type(node)(b, a)
        case And(p, q):
            return And(q, p)
    return None


def _by_de_morgan(node: Node, choices: Choices) -> Node | None:
    """There is no `or`, so `!p || !q` is two branches."""
    match node:
        case If(And(p, q), then, otherwise):
            return If(Not(p), otherwise, If(Not(q), otherwise, then))
        case If(test, then, otherwise):
            return If(Not(test), otherwise, then)
    return None


def _composes(trial: Trial[Case]) -> str | None:
    """`;` is composition, and so associative: a program may be cut in two anywhere."""
    commands = statements(trial.case.program)
    if len(commands) < 2:
        raise NotApplicable
    cut = trial.choices.between(1, len(commands) - 1)
    midway = trial.run(Case(sequence(*commands[:cut]), trial.case.state))
    if midway.status != "ok":
        return f"the first {cut} commands fail on their own: {midway.message}"
    return trial.unchanged(Case(sequence(*commands[cut:]), midway.value), f"pausing after command {cut}")


def _is_least_fixed_point(trial: Trial[Case]) -> str | None:
    """The reference counts passes. This holds an engine that agrees with it to the other definition too."""
    if not any(isinstance(node, While) for node in trial.case.nodes):
        raise NotApplicable
    try:
        expected = evaluate(trial.case, Context(fuel=_FIXED_POINT_FUEL), least_fixed_point)
    except LimitReached:
        raise NotApplicable from None
    verdict = trial.compare(trial.case, expected, trial.outcome)
    return f"the least fixed point differs: {verdict.detail}" if verdict.result == "disagree" else None


LAWS = (
    _equivalence("zero", "adding or subtracting zero", _with_zero),
    _equivalence("doubling", "writing x as x * 2 - x or x + x - x", _doubled),
    _equivalence("skip-is-unit", "inserting skip", _with_skip),
    _equivalence("unrolling", "unrolling a loop once", _unrolled),
    _equivalence("regrouping", "reordering or regrouping operands", _regrouped),
    _equivalence("de-morgan", "negating a test and swapping its branches", _by_de_morgan),
    Law("composition", _composes),
    Law("least-fixed-point", _is_least_fixed_point),
)
