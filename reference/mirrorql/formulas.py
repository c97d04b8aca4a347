"""What a MirrorQL formula denotes: a set of assignments.

`holds` is the meaning. `candidates` only says where to look, since no evaluator can try every string.
"""

import operator
import re
import warnings
from collections.abc import Sequence
from itertools import product
from math import prod

from twinrun.languages.mirrorql.syntax import (
    Among,
    And,
    Atom,
    Binder,
    Call,
    Compare,
    Exists,
    Forall,
    Formula,
    Let,
    Matches,
    Node,
    Not,
    Or,
    Range,
    Truth,
    Variable,
    Within,
    descendants,
)
from twinrun.reference.mirrorql.expressions import Assignment, World, matching_rows, solve, values

Parts = list[tuple[Formula, set[str]]]
"""Conjuncts, each with its free variables."""

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def holds(formula: Formula, given: Assignment, world: World) -> bool:
    """Whether a formula is true. All its free variables are given."""
    match formula:
        case Compare():
            lefts, rights = values(formula.left, given, world), values(formula.right, given, world)
            if lefts is None or rights is None:  # `_ == f(...)`
                return bool(lefts or rights)
            world.spend(len(lefts) * len(rights))
            return any([_COMPARISONS[formula.operator](a, b) for a in lefts for b in rights])
        case Atom():
            cells = [found for each in formula.arguments if (found := values(each, given, world)) is not None]
            if len(cells) < len(formula.arguments):  # Some argument is `_`.
                return bool(matching_rows(formula, given, world))
            world.spend(prod(map(len, cells)))
            return not world.relations[formula.name].isdisjoint(product(*cells))
        case Within(item, low, high, closed):
            items, lows, highs = [values(part, given, world) or () for part in (item, low, high)]
            world.spend(len(items) * len(lows) * len(highs))
            return any([n in range(int(a), int(b) + closed) for n in items for a in lows for b in highs])
        case Among(item, options):
            return any(holds(Compare("==", item, option), given, world) for option in options)
        case Not():
            return not holds(formula.operand, given, world)
        case And():
            return all(holds(part, given, world) for part in formula.parts)
        case Or():
            return any(holds(part, given, world) for part in formula.parts)
        case Exists() | Let():
            return bool(search(opened(formula)[1], given, world))
        case Forall(binders, guard, body):
            return not search([*constraints(binders), guard or Truth(True), Not(body)], given, world)
        case Matches(subject, pattern):
            texts, patterns = values(subject, given, world) or (), values(pattern, given, world) or ()
            return any([matches(str(text), str(pattern)) for text in texts for pattern in patterns])
        case Truth():
            return formula.holds


def matches(text: str, pattern: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.fullmatch(pattern, text, re.ASCII) is not None
    except (re.error, OverflowError, ValueError):
        return False


def search(formulas: Sequence[Formula], given: Assignment, world: World) -> list[Assignment]:
    """Give values to as many variables as a conjunction binds, and test each part as soon as it has its own.

    Where that gives a value to every variable, the result is exactly the satisfying assignments.
    """
    # A range comes last: it may be huge, and a mere test once the other parts have bound its variable.
    parts = sorted(conjuncts(formulas), key=lambda part: isinstance(part, Within))
    found = []
    pending = [(given, [(part, free_variables(part)) for part in parts])]
    while pending:
        world.spend(1)
        known, waiting = pending.pop()
        if (untested := still_open(waiting, known, world)) is None:
            continue
        for part, _ in untested:
            if known not in (options := candidates(part, known, world)):
                distinct = {frozenset(option.items()): option for option in options}
                pending += [(option, untested) for option in distinct.values()]
                break
        else:
            found.append(known)
    return found


def still_open(parts: Parts, known: Assignment, world: World) -> Parts | None:
    """The parts that lack a variable, or None if one of the others is false."""
    untested = []
    for part, free in parts:
        if not free <= known.keys():
            untested.append((part, free))
        elif not holds(part, known, world):
            return None
    return untested


def candidates(formula: Formula, given: Assignment, world: World) -> list[Assignment]:
    """Extensions of `given`, such that every assignment that satisfies the formula extends one of them."""
    match formula:
        case Not() | Forall() | Truth():
            return [given]
        case Or():
            return [option for part in formula.parts for option in search([part], given, world)]
        case Among(item, options):
            return [new for option in options for new in search([Compare("==", item, option)], given, world)]
        case Exists() | Let():
            own, parts = opened(formula)
            inside = search(parts, given, world)
            return [{name: value for name, value in option.items() if name not in own} for option in inside]
        case _:
            for call in descendants(formula):
                if isinstance(call, (Call, Atom)) and given not in (found := from_rows(call, given, world)):
                    return found
            return from_equation(formula, given, world)


def from_rows(call: Call | Atom, given: Assignment, world: World) -> list[Assignment]:
    found = []
    for row in matching_rows(call, given, world):
        options = [given]
        for column, argument in enumerate(call.arguments, -len(call.arguments)):
            options = [new for option in options for new in solve(argument, {row[column]}, option, world)]
        found += options
    return found


def from_equation(formula: Formula, given: Assignment, world: World) -> list[Assignment]:
    match formula:
        case Compare("==", left, right):
            if (rights := values(right, given, world)) is None:
                return solve(right, values(left, given, world), given, world)
            return solve(left, rights, given, world)
        case Within(item, low, high, closed):
            lows, highs = values(low, given, world), values(high, given, world)
            if lows is None or highs is None:
                return [given]
            ends = {b for a in lows for b in highs if closed and int(a) <= int(b)}
            return solve(item, ends.union(values(Range(low, high), given, world) or ()), given, world)
        case _:
            return [given]


def opened(formula: Formula) -> tuple[set[str], list[Formula]]:
    """The variables of a run of `exists` and `let`, and the conjunction that is said of them."""
    binders: list[Binder] = []
    while isinstance(formula, (Exists, Let)):
        binders += formula.binders if isinstance(formula, Exists) else (formula.binder,)
        formula = formula.body
    return {binder.name for binder in binders}, [*constraints(binders), formula]


def constraints(binders: Sequence[Binder]) -> list[Formula]:
    return [Compare("==", Variable(binder.name), binder.value) for binder in binders if binder.value]


def conjuncts(formulas: Sequence[Formula]) -> list[Formula]:
    parts: list[Formula] = []
    for formula in formulas:
        parts += conjuncts(formula.parts) if isinstance(formula, And) else [formula]
    return parts


def free_variables(node: Node) -> set[str]:
    """No variable shadows another, so a name that is declared anywhere inside is not free."""
    used, declared = set(), set()
    for part in descendants(node):
        if type(part) is Variable:
            used.add(part.name)
        elif type(part) is Binder:
            declared.add(part.name)
    return used - declared
