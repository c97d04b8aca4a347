"""Generates linear constraints that hold at a planted point, many of them only just, and near misses."""

from fractions import Fraction

from twinrun.generators.choices import Choices
from twinrun.languages.unify.extended import RELATIONS, Constraint, extended_problem, number
from twinrun.languages.unify.syntax import WILDCARD, Atom, Compound, Equation, Problem, String, Term, Var

_VARIABLES = [Var(name) for name in "XYZWV"]
_VALUES = tuple(map(Fraction, ("0", "1", "2", "-1", "3", "1/2", "-2", "5", "-3/2", "1/3")))
_FACTORS = tuple(map(Fraction, ("1", "-1", "1", "-1", "2", "-2", "3", "1/2", "-2/3", "0")))

_Sum = dict[Var, Fraction]


def generate(choices: Choices, features: frozenset[str], scale: int) -> Problem:
    return _Planner(choices, features, scale).problem()


class _Planner:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices = choices
        self._features = features
        self._scale = scale
        self._variables = _VARIABLES[: choices.between(1, 4 + scale // 4)]
        self._point = {variable: choices.pick(_VALUES) for variable in self._variables}
        if "big-integers" in features and choices.chance(0.15):
            self._point[_VARIABLES[0]] += 2**60  # Beyond what a float tells apart.

    def problem(self) -> Problem:
        choices = self._choices
        equations = choices.many(self._loose, 0, 2 + self._scale // 2, 0.65)
        if not equations or choices.chance(0.7):
            equations += self._ring()
        equations += choices.many(self._equation, 0, 2, 0.35)
        return extended_problem(choices.shuffled(equations))

    def _sum(self) -> _Sum:
        variables = self._choices.shuffled(self._variables)[: self._choices.pick((1, 2, 2, 3))]
        return {variable: self._choices.pick(_FACTORS) for variable in variables}

    def _loose(self) -> Equation:
        relation = self._choices.pick(("=", "=", *RELATIONS))
        slack = self._choices.pick((0, 0, 0, 0, 1) if relation == "=" else (1, 0, 2, 1, -1))
        return self._constraint(self._sum(), relation, slack)

    def _ring(self) -> list[Equation]:
        """Sums that add up to zero, each at least its value at the point, which hides equations.

        The least change to the last one leaves some room, or no solution.
        """
        choices = self._choices
        sums = choices.many(self._sum, 1, 3, 0.5)
        totals = {x: -sum([each.get(x, Fraction()) for each in sums], Fraction()) for x in self._variables}
        last = {variable: factor for variable, factor in totals.items() if factor}
        relation, slack = choices.pick(((">=", 0), (">=", 0), (">", 0), (">=", -1), (">=", 1), (">", 1)))
        others = relation if choices.chance(0.4) else ">="
        return [
            *[self._constraint(each, others, 0) for each in sums],
            self._constraint(last, relation, slack),
        ]

    def _constraint(self, factors: _Sum, relation: str, slack: int) -> Equation:
        """Sum `relation` constant, which holds at the point with this much room, spread over both sides."""
        choices = self._choices
        constant = sum([factor * self._point[x] for x, factor in factors.items()], Fraction())
        constant += slack if "<" in relation else -slack
        lefts: list[tuple[Fraction, Term | None]] = []
        rights: list[tuple[Fraction, Term | None]] = [(constant, None)] if constant else []
        for variable, factor in factors.items():
            if choices.chance(0.3):
                rights.insert(0, (-factor, variable))
            else:
                lefts.append((factor, variable))
        left, right = self._written(lefts), self._written(rights)
        if choices.chance(0.1):
            scale = number(choices.pick((Fraction(2), Fraction(1, 3))))
            left, right = Compound("*", (scale, left)), Compound("*", (right, scale))
        if choices.chance(0.4):
            return Constraint(right, left, {"<": ">", ">": "<", "=<": ">=", ">=": "=<", "=": "="}[relation])
        return Constraint(left, right, relation)

    def _written(self, parts: list[tuple[Fraction, Term | None]]) -> Term:
        total: Term | None = None
        for factor, variable in parts:
            negated = factor < 0 and self._choices.chance(0.7)
            term: Term = number(-factor if negated else factor)
            if variable is not None:
                plain = term == number(1)
                term = variable if plain else Compound("*", tuple(self._choices.shuffled([term, variable])))
            if total is None:
                total = Compound("-", (term,)) if negated else term
            else:
                total = Compound("-" if negated else "+", (total, term))
        return total or number(0)

    def _equation(self) -> Equation:
        """Gives a constrained variable another name, a number, or what is no number."""
        choices = self._choices
        variable, other = choices.pick(self._variables), choices.pick(self._variables)
        value = number(self._point[variable])
        strangers: list[Term] = [Atom("a"), Compound("s", (other,))]
        if "strings" in self._features:
            strangers.append(String("1"))
        partner = choices.weighted(((3, value), (3, other), (2, Var("A")), (1, choices.pick(strangers))))
        hidden = WILDCARD if "anonymous" in self._features else Var("B")
        return choices.weighted(
            (
                (3, Equation(variable, partner)),
                (2, Equation(Compound("g", (variable, hidden)), Compound("g", (partner, other)))),
                (1, Equation(Var("R"), Compound("g", (variable, other)))),
                (1, Constraint(variable, Compound("+", (other, hidden)), ">")),
            )
        )
