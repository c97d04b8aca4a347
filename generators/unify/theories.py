"""Generates problems modulo a theory: two rearrangements of one term, with variables in place of parts."""

from twinrun.generators.choices import Choices
from twinrun.generators.unify.terms import Terms, with_parts
from twinrun.languages.unify.extended import Declaration, extended_problem
from twinrun.languages.unify.syntax import WILDCARD, Atom, Compound, Equation, Problem, Term, Var

_DECLARATIONS = (
    Declaration("commutative", "c"),
    Declaration("ac", "p"),
    Declaration("commutative", "d"),
    Declaration("ac", "m"),
)
_VARIABLES = [Var(name) for name in ("X", "Y", "Z", "W", "V", "U", "T", "S")]
_WIDEST = 3
"""Stickel's method tries 2 ** (m * n) subsets for sums of m and n different arguments."""


def generate(choices: Choices, features: frozenset[str], scale: int) -> Problem:
    return _Planner(choices, features, scale).problem()


class _Planner:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices = choices
        self._scale = scale
        self._terms = Terms(choices, features)
        self._anonymous = "anonymous" in features
        allowed = [each for each in _DECLARATIONS if each.theory in features]
        self._declarations = choices.shuffled(allowed)[: choices.pick((1, 1, 2, 2, 3))]
        self._theories = {each.name: each.theory for each in self._declarations}
        self._constants: list[Term] = [Atom("a"), Atom("b"), self._terms.constant()]
        self._planted: dict[Term, Var] = {}

    def problem(self) -> Problem:
        choices = self._choices
        plan = choices.weighted(((3, self._views), (2, self._crossed)))
        equations = choices.many(plan, 1, 2 + self._scale // 2, 0.35)
        for _ in range(choices.pick((0, 1, 1, 2)) if plan == self._views else 0):
            index = choices.below(len(equations))
            equations[index] = Equation(self._near_miss(equations[index].right), equations[index].left)
        if choices.chance(0.25):
            equations.append(Equation(choices.pick(_VARIABLES[:3]), self._term(_VARIABLES[1:4], 1)))
        return extended_problem(equations, self._declarations)

    def _crossed(self) -> Equation:
        """Sums over so few variables that they repeat, which makes Diophantine equations with factors."""
        name, variables = self._symbol(), _VARIABLES[: self._choices.between(2, 4)]

        def side(most: int) -> Term:
            width = self._choices.between(2, most) if self._theories[name] == "ac" else 2
            return self._sum(
                name, [self._term(variables, self._choices.chance(0.25), name) for _ in range(width)]
            )

        return Equation(side(_WIDEST), side(self._choices.pick((2, 2, _WIDEST))))

    def _views(self) -> Equation:
        term = self._operation(self._symbol(), [Var("A")], 2)
        if self._choices.chance(0.2):
            term = self._terms.around(term, self._constants)
        return Equation(self._inside(term), self._inside(term))

    def _symbol(self) -> str:
        return self._choices.pick(self._declarations).name

    def _term(self, variables: list[Var], depth: int, within: str = "") -> Term:
        choices = self._choices
        if not depth or choices.chance(0.4):
            return (
                choices.pick(variables)
                if choices.chance(min(0.55, len(variables) / 4))
                else choices.pick(self._constants)
            )
        name = self._symbol()
        if choices.chance(0.5) and not (name == within and self._theories[name] == "ac"):
            return self._operation(name, variables, depth)
        return self._terms.structure(choices.many(lambda: self._term(variables, depth - 1), 1, 2, 0.3))

    def _operation(self, name: str, variables: list[Var], depth: int) -> Term:
        width = self._choices.pick((2, 3, 3, 4)) if self._theories[name] == "ac" and depth > 1 else 2
        return self._sum(name, [self._term(variables, depth - 1, name) for _ in range(width)])

    def _sum(self, name: str, terms: list[Term]) -> Term:
        """In any order and with any brackets."""
        terms = self._choices.shuffled(terms)
        while len(terms) > 1:
            index = self._choices.below(len(terms) - 1)
            terms[index : index + 2] = [Compound(name, tuple(terms[index : index + 2]))]
        return terms[0]

    def _summands(self, name: str, term: Term) -> list[Term]:
        if isinstance(term, Compound) and term.name == name:
            return [part for arg in term.args for part in self._summands(name, arg)]
        return [term]

    def _view(self, term: Term) -> Term:
        return self._variable_for(term) if self._choices.chance(0.3) else self._inside(term)

    def _variable_for(self, term: Term) -> Term:
        if self._anonymous and self._choices.chance(0.1):
            return WILDCARD
        return self._planted.setdefault(term, _VARIABLES[len(self._planted) % len(_VARIABLES)])

    def _inside(self, term: Term) -> Term:
        if not isinstance(term, Compound) or term.name not in self._theories:
            return with_parts(term, self._view)
        if self._theories[term.name] == "commutative":
            return self._sum(term.name, [self._view(arg) for arg in term.args])
        parts = self._choices.shuffled(self._summands(term.name, term))
        if len(parts) > _WIDEST or (len(parts) > 2 and self._choices.chance(0.5)):
            group = self._variable_for(Compound(term.name, tuple(parts[:2])))
            return self._sum(term.name, [group, *map(self._view, parts[2:])])
        return self._sum(term.name, [self._view(part) for part in parts])

    def _near_miss(self, term: Term) -> Term:
        if not isinstance(term, Compound) or term.name not in self._theories:
            if isinstance(term, Var) or self._choices.chance(0.3):
                return self._term(_VARIABLES[:2], 1)
            return self._choices.pick([other for other in self._constants if other != term])
        first, second = self._choices.shuffled(term.args)
        change = self._choices.pick(("inside", "inside", "inside", "shorter", "renamed"))
        if change == "inside":
            return Compound(term.name, (self._near_miss(first), second))
        return first if change == "shorter" else Compound(self._symbol(), (first, second))
