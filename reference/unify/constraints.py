"""Linear constraints over the rationals, by Fourier-Motzkin elimination after Robinson's algorithm."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import Constraint, ExtendedProblem, Unifier, number, variables_in
from twinrun.languages.unify.syntax import (
    STRUCTURES,
    Compound,
    Integer,
    Rational,
    Term,
    Var,
    substituted,
    with_args,
)
from twinrun.reference.unify import robinson

_ONE = ""
"""Among the factors of a linear sum, the name of the constant."""

Sum = dict[str, Fraction | int]


@dataclass(frozen=True)
class Row:
    """A sum that is `=`, `>` or `>=` zero. Its factors are integers without a common divisor."""

    factors: frozenset[tuple[str, int]]
    relation: str

    def factor(self, name: str) -> int:
        return dict(self.factors).get(name, 0)

    @property
    def variables(self) -> set[str]:
        return {name for name, _ in self.factors} - {_ONE}

    def negations(self) -> list["Row"]:
        """Rows of which one holds exactly where this one does not."""
        opposite = frozenset([(name, -factor) for name, factor in self.factors])
        if self.relation == "=":
            return [Row(self.factors, ">"), Row(opposite, ">")]
        return [Row(opposite, ">=" if self.relation == ">" else ">")]


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    written = [each for each in problem.equations if isinstance(each, Constraint)]
    equations = tuple([each for each in problem.equations if not isinstance(each, Constraint)])
    if (bindings := robinson.unify(equations, budget.context)) is None:
        return []
    for name in variables_in([side for each in written for side in (each.left, each.right)]):
        if not isinstance(_resolved(Var(name), bindings, budget), Var | Integer | Rational):
            return []
    rows = {row_of(_under(each, bindings, budget)) for each in written}
    if not satisfiable(rows, budget):
        return []
    names = variables_of(rows)
    for name in sorted(names):
        if (value := only_value(name, rows, budget)) is not None:
            bindings[name] = number(value)
    remaining = [_under(each, bindings, budget) for each in written]
    values = {name: _resolved(Var(name), bindings, budget) for name in problem.variables}
    return [Unifier(values, tuple([each for each in remaining if row_of(each).variables]))]


def _resolved(term: Term, bindings: robinson.Substitution, budget: Budget) -> Term:
    budget.spend()
    term = robinson.walk(term, bindings, budget.context)
    if isinstance(term, STRUCTURES):
        return with_args(term, [_resolved(arg, bindings, budget) for arg in term.args])
    return term


def _under(constraint: Constraint, bindings: robinson.Substitution, budget: Budget) -> Constraint:
    sides = [constraint.left, constraint.right]
    left, right = substituted(sides, {x: _resolved(Var(x), bindings, budget) for x in variables_in(sides)})
    return Constraint(left, right, constraint.relation)


def row_of(constraint: Constraint) -> Row:
    left, right = linear(constraint.left), linear(constraint.right)
    if constraint.relation in ("<", "=<"):
        return _row(_added(-1, left, 1, right), ">" if constraint.relation == "<" else ">=")
    return _row(_added(1, left, -1, right), constraint.relation)


def linear(term: Term) -> Sum:
    match term:
        case Var(name):
            return {name: 1}
        case Integer(value) | Rational(value):
            return {_ONE: value}
        case Compound("-", (operand,)):
            return _added(-1, linear(operand), 0, {})
        case Compound("+" | "-" as sign, (left, right)):
            return _added(1, linear(left), 1 if sign == "+" else -1, linear(right))
        case Compound("*", (left, right)):
            constant, other = (right, left) if variables_in([left]) else (left, right)
            return _added(linear(constant)[_ONE], linear(other), 0, {})
    raise ValueError("a constraint has a term that is no number")


def _added(a: Fraction | int, first: Sum, b: Fraction | int, second: Sum) -> Sum:
    return {name: a * first.get(name, 0) + b * second.get(name, 0) for name in first | second}


def _row(factors: Sum, relation: str) -> Row:
    scale = lcm(*[factor.denominator for factor in factors.values()])
    whole = {name: int(factor * scale) for name, factor in factors.items() if factor}
    divisor = gcd(*whole.values())
    return Row(frozenset([(name, factor // divisor) for name, factor in whole.items()]), relation)


def variables_of(rows: Iterable[Row]) -> set[str]:
    return {name for row in rows for name in row.variables}


def eliminate(names: Iterable[str], rows: set[Row], budget: Budget) -> set[Row]:
    """Rows without these variables, which hold exactly where the variables can be given values."""

    def cancelled(name: str, row: Row, other: Row, relation: str) -> Row:
        own, others = row.factor(name), other.factor(name)
        budget.spend(len(row.factors) + len(other.factors) + (own * others).bit_length() // 64)
        sum_ = _added(abs(others), dict(row.factors), -own if others > 0 else own, dict(other.factors))
        return _row(sum_, relation)

    for name in sorted(names):
        budget.spend(len(rows))
        having = [row for row in rows if row.factor(name)]
        rows = rows.difference(having)
        if equations := [row for row in having if row.relation == "="]:
            equation = min(equations, key=lambda row: sorted(row.factors))
            rows |= {cancelled(name, row, equation, row.relation) for row in having}
        else:
            lows = [row for row in having if row.factor(name) > 0]
            highs = [row for row in having if row.factor(name) < 0]
            rows |= {
                cancelled(name, low, high, ">" if ">" in (low.relation, high.relation) else ">=")
                for low in lows
                for high in highs
            }
    return rows


def satisfiable(rows: set[Row], budget: Budget) -> bool:
    closed = [(row.factor(_ONE), row.relation) for row in eliminate(variables_of(rows), rows, budget)]
    return all([{"=": value == 0, ">": value > 0, ">=": value >= 0}[relation] for value, relation in closed])


def only_value(name: str, rows: set[Row], budget: Budget) -> Fraction | None:
    """The variable's value, if satisfiable rows leave it only one: its tightest bounds then meet."""
    lows, highs = set(), set()
    for row in eliminate(variables_of(rows) - {name}, rows, budget):
        if factor := row.factor(name):
            bound = Fraction(-row.factor(_ONE), factor)
            if factor > 0 or row.relation == "=":
                lows.add(bound)
            if factor < 0 or row.relation == "=":
                highs.add(bound)
    return max(lows) if lows and highs and max(lows) == min(highs) else None
