"""Generates higher-order problems: from planted functions, or from patterns that are crossed at random."""

from twinrun.generators.choices import Choices
from twinrun.generators.unify.terms import Terms, with_parts
from twinrun.languages.unify.extended import (
    Forall,
    applied,
    arguments,
    extended_problem,
    parameters,
    variable_of,
)
from twinrun.languages.unify.syntax import (
    Atom,
    Bound,
    Equation,
    Problem,
    Term,
    fold,
    list_parts,
    subterms,
    with_args,
)

_NAMES = ("x", "y", "z")
_VARIABLES = ("F", "G", "H", "K", "L")


def generate(choices: Choices, features: frozenset[str], scale: int) -> Problem:
    return _Planner(choices, features, scale).problem()


def _replaced(term: Term, replacements: dict[Term, Term]) -> Term:
    return fold([term], lambda leaf: replacements.get(leaf, leaf), with_args)[0]


class _Planner:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices = choices
        self._scale = scale
        self._terms = Terms(choices, features)
        self._anonymous = "anonymous" in features
        self._beyond = "non-patterns" in features and choices.chance(0.6)
        self._names = _NAMES[: choices.between(not self._beyond, 3)]
        self._bound: list[Term] = list(map(Bound, self._names))
        most = 2 if self._beyond else len(self._names)
        variables = _VARIABLES[: choices.between(2, 3 + scale // 2)]
        self._arities = {name: choices.between(name == "F", most) for name in variables}
        self._constants: list[Term] = [Atom("a"), self._terms.constant()]

    def problem(self) -> Problem:
        choices = self._choices
        planted = {
            name: self._term(list(parameters(arity)), [], choices.between(0, 2))
            for name, arity in self._arities.items()
        }
        plan = choices.weighted(((3, "planted"), (3 * self._beyond, "matching"), (3, "crossed")))
        variables = list(self._arities)
        equations: list[Equation] = []
        for _ in choices.many(lambda: None, 1, 2 + self._scale, 0.5):
            if plan == "crossed":
                left = self._call(self._bound, variables, 1)
                if (name := variable_of(left)) in variables and choices.chance(0.25):
                    right = self._call(self._bound, [str(name)], 1)
                else:
                    right = self._term(self._bound, variables, choices.between(0, 2))
            else:
                term = self._call(self._bound, variables[: choices.between(1, len(variables))], 1, named=True)
                if choices.chance(0.5):
                    term = self._terms.structure([term, self._term(self._bound, variables, 1)])
                left = self._expanded(term, planted, 0.1)
                right = self._expanded(term, planted, 1 if plan == "matching" else 0.7)
                if choices.chance(0.55):
                    right = self._near_miss(right, [] if plan == "matching" else variables)
            equations.append(self._equation(*choices.shuffled([left, right])))
        if not any([isinstance(each, Forall) for each in equations]):
            equations[0] = Forall(equations[0].left, equations[0].right, ("w",))
        return extended_problem(equations)

    def _equation(self, left: Term, right: Term) -> Equation:
        if not set(self._bound).intersection(subterms([left, right])):
            return Equation(left, right)
        shadowed: dict[Term, Term] = {Atom(name): Atom("a") for name in self._names}
        return Forall(_replaced(left, shadowed), _replaced(right, shadowed), self._names)

    def _term(self, names: list[Term], variables: list[str], depth: int) -> Term:
        choices = self._choices
        if depth and choices.chance(0.75):
            return self._terms.structure(
                choices.many(lambda: self._term(names, variables, depth - 1), 1, 3, 0.5)
            )
        if variables and choices.chance(0.55):
            return self._call(names, variables, depth)
        return choices.pick(names) if names and choices.chance(0.7) else choices.pick(self._constants)

    def _call(self, names: list[Term], variables: list[str], depth: int, named: bool = False) -> Term:
        choices = self._choices
        name = choices.pick(variables)
        arity = self._arities[name]
        if self._anonymous and not named and choices.chance(0.05):
            name = "_"
        if arity <= len(names) and not (self._beyond and choices.chance(0.7)):
            return applied(name, choices.shuffled(names)[:arity])
        inner = variables if depth and choices.chance(0.3) else []
        return applied(
            name, [self._term(names, inner, 0 if inner else choices.chance(0.3)) for _ in range(arity)]
        )

    def _expanded(self, term: Term, planted: dict[str, Term], share: float) -> Term:
        """The term with this share of its variables replaced by their planted functions."""
        if (name := variable_of(term)) is None:
            return with_parts(term, lambda part: self._expanded(part, planted, share))
        if name not in planted or not self._choices.chance(share):
            return term
        args = [self._expanded(arg, planted, share) for arg in arguments(term)]
        return _replaced(planted[name], dict(zip(parameters(len(args)), args, strict=True)))

    def _near_miss(self, term: Term, variables: list[str]) -> Term:
        """One leaf changes, most often to a name that may be out of scope."""
        parts = [] if variable_of(term) else list_parts(term)[0] or list(getattr(term, "args", ()))
        if not parts:
            others = [other for other in (*self._bound, *self._bound, *self._constants) if other != term]
            if others and self._choices.chance(0.75):
                return self._choices.pick(others)
            return self._term(self._bound, variables, 1)
        index = self._choices.below(len(parts))
        parts[index] = self._near_miss(parts[index], variables)
        changed = iter(parts)
        return with_parts(term, lambda _: next(changed))
