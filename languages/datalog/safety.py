"""An order for a body in which every variable is bound before it is needed."""

from collections.abc import Iterable, Sequence

from twinrun.languages.datalog.core import Absence, Aggregation, Condition, Enumeration, Matching
from twinrun.languages.datalog.syntax import Atom, Comparison, Operation, Term, Variable


def variables_in(terms: Iterable[Term | None]) -> list[Variable]:
    """The variables of checked terms, from left to right."""
    found = []
    for term in terms:
        if isinstance(term, Variable):
            found.append(term)
        elif isinstance(term, Operation):
            found += variables_in(term.args)
    return found


def mentioned(condition: Condition) -> list[Variable]:
    """The variables that a condition shares with the body around it."""
    match condition:
        case Atom():
            return variables_in(condition.args)
        case Comparison():
            return variables_in((condition.left, condition.right))
        case Absence():
            return variables_in(condition.atom.args)
        case Matching():
            return variables_in((condition.pattern, condition.text))
        case Enumeration():
            return [
                *variables_in((condition.start, condition.stop, condition.step)),
                Variable(condition.variable),
            ]
        case Aggregation():
            return [Variable(name) for name in (*condition.outer, condition.variable)]


_Way = tuple[int, list[Variable], str | None]
"""A way to evaluate a condition: its index, the variables that it still needs, and the one that it binds."""


def schedule(conditions: Sequence[Condition], bound: set[str]) -> tuple[list[Condition], list[Condition]]:
    """The conditions that can be evaluated, in order, and those that cannot. Adds what they bind to `bound`.

    Atoms keep their order, and everything else comes as early as it can.
    """
    order: list[Condition] = []
    unplaced: dict[int, Condition] = {}
    atoms = []
    ways: list[_Way] = []
    for index, condition in enumerate(conditions):
        if isinstance(condition, Atom):
            atoms.append(condition)
        else:
            unplaced[index] = condition
            ways += _ways(index, condition)
    waiting: dict[str, list[_Way]] = {}

    def advance(woken: list[_Way]) -> None:
        for way in woken:
            index, needs, binds = way
            while needs and needs[-1].name in bound:
                needs.pop()
            if needs:
                waiting.setdefault(needs[-1].name, []).append(way)
            elif index in unplaced:
                order.append(unplaced.pop(index))
                if binds is not None:
                    bound.add(binds)
                    woken += waiting.pop(binds, ())

    advance(ways)
    for atom in atoms:
        order.append(atom)
        names = [arg.name for arg in atom.args if isinstance(arg, Variable)]
        bound.update(names)
        if waiting:
            advance([way for name in names for way in waiting.pop(name, ())])
    return order, list(unplaced.values())


def _ways(index: int, condition: Condition) -> list[_Way]:
    if isinstance(condition, Comparison) and condition.op == "=":
        sides = ((condition.left, condition.right), (condition.right, condition.left))
        ways: list[_Way] = [
            (index, variables_in((other,)), side.name) for side, other in sides if isinstance(side, Variable)
        ]
        if ways:
            return ways
    needs = mentioned(condition)
    binds = needs.pop().name if isinstance(condition, (Enumeration, Aggregation)) else None
    return [(index, needs, binds)]
