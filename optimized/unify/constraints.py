"""Linear constraints on the union-find classes, by incremental Gaussian elimination and the simplex method.

An equation is solved for one variable, which then leaves every other row, so the simplex sees only
inequalities. A variable has one value exactly when the equations fix it, counting as equations the
inequalities that can only hold with equality. There are none of those if all can be strict at once.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import Constraint, ExtendedProblem, Unifier, number
from twinrun.languages.unify.syntax import (
    Compound,
    Integer,
    Object,
    Problem,
    Rational,
    Term,
    Var,
    fold,
    with_args,
)
from twinrun.optimized.unify.solver import solve as solve_equations

_Number = int | Fraction
"""Whole numbers stay integers for as long as they can, which is several times quicker."""
_Row = dict[int, _Number]
"""The factors that are not zero. Key 0 is the constant, 1 and up the unknowns, ~i inequality i's slack."""


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    equations = tuple([each for each in problem.equations if not isinstance(each, Constraint)])
    if (bindings := solve_equations(Problem(equations), budget.context).bindings) is None:
        return []
    context, unknowns, solved = budget.context, dict[str, int](), _Tableau(budget)
    inequalities: list[tuple[_Row, bool]] = []
    for each in problem.equations:
        if isinstance(each, Constraint):
            if (row := _linear(each, bindings, unknowns)) is None:
                return []
            if each.relation != "=":
                inequalities.append((row, each.relation in ("<", ">")))
            elif context.enabled("gaussian-elimination"):
                context.fire("gaussian-elimination")
                if not solved.equate(row):
                    return []
            else:
                inequalities += [(row, False), (_scaled(row, -1), False)]
    rows = [solved.reduced(row) for row, _ in inequalities]
    strict = {~index for index, (_, is_strict) in enumerate(inequalities) if is_strict}
    if (tight := _tight(rows, strict, budget)) is None:
        return []
    for slack in tight:
        solved.equate(rows[~slack])
    return [_unifier(problem, dict(bindings), unknowns, solved, inequalities, budget)]


def _linear(constraint: Constraint, bindings: Mapping[str, Term], unknowns: dict[str, int]) -> _Row | None:
    """The side that is the greater, less the other. None if a variable is bound to what is no number."""
    strangers: list[Term] = []

    def leaf(term: Term) -> _Row:
        if type(term) is Var:
            term = bindings.get(term.name, term)  # A class's variables are bound straight to its schema.
        if type(term) is Var:
            return {unknowns.setdefault(term.name, len(unknowns) + 1): 1}
        if type(term) is Integer or type(term) is Rational:
            return {0: term.value} if term.value else {}
        strangers.append(term)
        return {}

    def branch(term: Compound | Object, parts: list[_Row]) -> _Row:
        assert type(term) is Compound
        if term.name == "*":
            factor, row = parts[::-1] if any(parts[0]) else parts
            return _scaled(row, factor.get(0, 0))
        return _add(parts[0] if len(parts) == 2 else {}, parts[-1], 1 if term.name == "+" else -1)

    left, right = fold([constraint.left, constraint.right], leaf, branch)
    if "<" in constraint.relation:
        left, right = right, left
    return None if strangers else _add(left, right, -1)


def _inverse(factor: _Number) -> _Number:
    return int(factor) if factor in (1, -1) else 1 / Fraction(factor)


def _scaled(row: _Row, factor: _Number) -> _Row:
    return {key: value * factor for key, value in row.items()} if factor else {}


def _add(row: _Row, other: _Row, factor: _Number) -> _Row:
    """Changes the first row."""
    for key, value in other.items():
        if total := (row[key] + value * factor if key in row else value * factor):
            row[key] = total
        else:
            del row[key]
    return row


class _Tableau:
    """Each basic unknown as a sum of ones that are not basic."""

    def __init__(self, budget: Budget) -> None:
        self.rows: dict[int, _Row] = {}
        self._users: defaultdict[int, set[int]] = defaultdict(set)
        """The rows that have, or once had, each unknown."""
        self._spend = budget.spend

    def define(self, basic: int, row: _Row) -> None:
        self.rows[basic] = row
        for key in row:
            self._users[key].add(basic)

    def reduced(self, row: _Row) -> _Row:
        result: _Row = {}
        for key, factor in row.items():
            self._spend(len(definition := self.rows.get(key, {key: 1})))
            _add(result, definition, factor)
        return result

    def equate(self, row: _Row) -> bool:
        """Add the equation row = 0. False if that contradicts the others."""
        row = self.reduced(row)
        if not any(row):
            return not row
        self._enter(min([key for key in row if key], key=lambda key: len(self._users[key])), row)
        return True

    def _enter(self, unknown: int, zero: _Row) -> None:
        definition = _scaled(zero, -_inverse(zero.pop(unknown)))
        bits = max(
            [abs(value.numerator * value.denominator) for value in definition.values()], default=0
        ).bit_length()
        for basic in self._users.pop(unknown, ()):
            if unknown in (row := self.rows.get(basic, {})):
                self._spend(1 + len(definition) * (1 + (bits >> 8)))
                _add(row, definition, row.pop(unknown))
                for key in definition:
                    self._users[key].add(basic)
        self.define(unknown, definition)

    def feasible(self, strict: set[int]) -> bool:
        """Whether each slack can be at least 0, or if it is strict an infinitesimal more.

        Slacks that are not basic sit at that bound. Bland's rule, always the first candidate, ensures an end.
        """
        while True:
            self._spend(1 + (len(self.rows) >> 2))
            broken = (basic for basic in sorted(self.rows, reverse=True) if self._is_broken(basic, strict))
            if (basic := next(broken, None)) is None:
                return True
            row = self.rows[basic]
            if not (candidates := [key for key, factor in row.items() if key > 0 or (key and factor > 0)]):
                return False
            self._enter(entering := max(candidates), self.rows.pop(basic) | {basic: -1})
            if entering > 0:
                del self.rows[entering]  # It has no bounds, so it can take whatever value its row gives it.

    def _is_broken(self, basic: int, strict: set[int]) -> bool:
        row = self.rows[basic]
        if 0 in row:
            return row[0].numerator < 0
        self._spend(len(row) >> 1)
        return sum([factor for key, factor in row.items() if key in strict]) < (basic in strict)


def _tight(rows: list[_Row], strict: set[int], budget: Budget) -> list[int] | None:
    """The slacks that can only be zero, or None if the inequalities have no solution."""
    tableau = _Tableau(budget)
    for index, row in enumerate(rows):
        tableau.define(~index, dict(row))
    weak = [slack for slack in tableau.rows if slack not in strict]
    if weak and budget.context.enabled("strict-first") and tableau.feasible(strict.union(weak)):
        budget.context.fire("strict-first")
        return []
    if not tableau.feasible(strict):
        return None
    return [slack for slack in weak if not tableau.feasible(strict | {slack})]


def _unifier(
    problem: ExtendedProblem,
    bindings: dict[str, Term],
    unknowns: dict[str, int],
    solved: _Tableau,
    inequalities: list[tuple[_Row, bool]],
    budget: Budget,
) -> Unifier:
    names = [Var(""), *map(Var, unknowns)]
    remaining: list[Constraint] = []
    for basic, row in solved.rows.items():
        if any(row):
            remaining.append(Constraint(names[basic], _expression(row, names), "="))
        else:
            bindings[names[basic].name] = number(row.get(0, 0))
    for written, is_strict in inequalities:
        if any(row := solved.reduced(written)):
            lead = row[min([key for key in row if key])]
            relation = ((">=", ">") if lead > 0 else ("=<", "<"))[is_strict]
            row = _scaled(row, _inverse(lead))
            bound = number(-row.pop(0, 0))
            remaining.append(Constraint(_expression(row, names), bound, relation))

    def value(term: Term) -> Term:
        budget.spend()
        if type(term) is Compound or type(term) is Object:
            return with_args(term, [value(arg) for arg in term.args])
        return value(bindings[term.name]) if type(term) is Var and term.name in bindings else term

    return Unifier({name: value(Var(name)) for name in problem.variables}, tuple(remaining))


def _expression(row: _Row, names: list[Var]) -> Term:
    def scaled(key: int, factor: _Number) -> Term:
        if not key:
            return number(factor)
        return names[key] if factor == 1 else Compound("*", (number(factor), names[key]))

    first, *rest = sorted(row, key=lambda key: key or len(names))
    total = scaled(first, row[first])
    for key in rest:
        total = Compound("+" if row[key] > 0 else "-", (total, scaled(key, max(row[key], -row[key]))))
    return total
