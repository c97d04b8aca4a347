"""Generates problems. Unrelated terms almost never unify, so each problem is built to a plan."""

from twinrun.generators.choices import Choices
from twinrun.generators.unify.features import may_cycle
from twinrun.generators.unify.terms import Terms
from twinrun.languages.unify.syntax import (
    CONS,
    WILDCARD,
    Compound,
    Object,
    Problem,
    Term,
    Var,
    paired,
    problem_of,
)

_NAMES = ("X", "Y", "Z", "W", "V", "U", "T", "S", "R", "Q", "_P", "X1", "X10", "Rest")
_VARIABLES = [Var(name) for name in _NAMES] + [Var(f"V{number}") for number in range(60)]

_Pair = tuple[Term, Term]


def generate(choices: Choices, features: frozenset[str], scale: int) -> Problem:
    return _Planner(choices, features, scale).problem()


class _Planner:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices = choices
        self._features = features
        self._scale = min(scale, 5)
        self._terms = Terms(choices, features)
        self._anonymous = "anonymous" in features
        self._tails = "list-tails" in features

    def problem(self) -> Problem:
        choices, nested = self._choices, self._terms.has_structures
        plan = choices.weighted(
            (
                (2, self._crossed),
                (8, self._from_unifier),
                (4, self._tournament),
                (4 if nested else 0, self._ring),
                (2 if nested else 0, self._towers),
            )
        )
        pairs = plan()
        misses = choices.pick((0, 1, 1, 1, 2))
        for _ in range(misses):
            # A change to a variable is seldom felt, so sides that are more than that are preferred.
            solid = [index for index, (_, right) in enumerate(pairs) if type(right) is not Var]
            index = choices.pick(solid) if solid and choices.chance(0.9) else choices.below(len(pairs))
            left, right = pairs[index]
            pairs[index] = left, self._terms.near_miss(right, _VARIABLES[:3])
        if choices.chance(0.5):
            pairs = [pair[::-1] if choices.chance(0.5) else pair for pair in choices.shuffled(pairs)]
        sides = [side for pair in pairs for side in pair]
        if "cycles" not in self._features and (misses or plan != self._from_unifier):
            while may_cycle(sides):
                sides = sides[:-2] or [sides[0], self._terms.constant()]
        if len(sides) > 2 and ("several-equations" not in self._features or (nested and choices.chance(0.1))):
            sides = self._terms.side_by_side(sides[::2], sides[1::2])
        return problem_of(sides) if self._anonymous else Problem(paired(sides))

    def _crossed(self) -> list[_Pair]:
        """Small terms over so few variables that they get in each other's way."""
        variables = _VARIABLES[: self._choices.between(2, 3 + self._scale)]

        def pair() -> _Pair:
            return self._terms.term(variables, 0), self._terms.term(variables, self._choices.between(0, 2))

        return self._choices.many(pair, 1, 5 * self._scale)

    def _from_unifier(self) -> list[_Pair]:
        """Pairs of different views of one term, under bindings that are chosen first."""
        choices = self._choices
        variables = _VARIABLES[: choices.between(1, 2)]
        bindings: dict[str, Term] = {}
        while len(variables) < 4 + 3 * self._scale and choices.chance(0.75):
            variable = _VARIABLES[len(variables)]
            bindings[variable.name] = self._terms.term(variables, 1)
            variables.append(variable)
        cuts: list[_Pair] = []

        def pair() -> _Pair:
            term = self._terms.term(variables, 2)
            if self._terms.has_structures:
                term = self._terms.around(term, variables)
            return self._view(term, bindings, cuts, 2), self._view(term, bindings, cuts, 2)

        return choices.many(pair, 1, 3 * self._scale, 1 - 0.55 / self._scale) + cuts

    def _view(self, term: Term, bindings: dict[str, Term], cuts: list[_Pair], expansions: int) -> Term:
        """A term that the bindings make equal to this one, once each of `cuts` is added to them."""
        roll = self._choices.below(20)
        if roll == 19 and self._anonymous:
            return WILDCARD
        if isinstance(term, Var):
            if roll >= 11 and expansions and term.name in bindings:
                return self._view(bindings[term.name], bindings, cuts, expansions - 1)
            return term
        if roll == 18 and len(cuts) < 3 * self._scale:
            cuts.append((Var(f"C{len(cuts)}"), term))
            return cuts[-1][0]
        return self._view_inside(term, bindings, cuts, expansions)

    def _view_inside(self, term: Term, bindings: dict[str, Term], cuts: list[_Pair], expansions: int) -> Term:
        if isinstance(term, Compound):
            if term.name == CONS and not self._tails:
                head = self._view(term.args[0], bindings, cuts, expansions)
                return Compound(CONS, (head, self._view_inside(term.args[1], bindings, cuts, expansions)))
            return Compound(
                term.name, tuple([self._view(arg, bindings, cuts, expansions) for arg in term.args])
            )
        if isinstance(term, Object):
            order = self._choices.shuffled(range(len(term.keys)))
            args = [self._view(term.args[index], bindings, cuts, expansions) for index in order]
            return Object(tuple([term.keys[index] for index in order]), tuple(args))
        return term

    def _tournament(self) -> list[_Pair]:
        """Variables joined group by group, which makes deep classes, with a few of them given a value."""
        choices = self._choices
        variables = _VARIABLES[: choices.between(2, 6 + 5 * self._scale)]
        groups = [[variable] for variable in variables]
        pairs: list[_Pair] = []
        for _ in range(len(groups) - choices.between(1, 2)):
            first, second = groups.pop(0), groups.pop(0 if choices.chance(0.7) else -1)
            pairs.append((choices.pick(first), choices.pick(second)))
            groups.append(first + second)
        value = self._terms.term(groups[0] if len(groups) > 1 else [Var("A"), Var("B")], 2)
        cuts: list[_Pair] = []
        for _ in range(choices.pick((2, 1, 2, 3))):
            view = self._view_inside(value, {}, cuts, 0)
            pairs.insert(choices.below(len(pairs) + 1), (choices.pick(groups[-1]), view))
        return pairs + cuts

    def _ring(self) -> list[_Pair]:
        """Each variable holds the next, the last may lead back, and the first may be spelt out again."""
        choices = self._choices
        variables = _VARIABLES[: choices.between(1, 2 + 4 * self._scale)]
        closed = "cycles" in self._features and choices.chance(0.7)
        last = choices.pick(variables) if closed else self._terms.leaf([Var("A")])
        pairs: list[_Pair] = []
        for index, inner in enumerate([*variables[1:], last]):
            for _ in range(choices.pick((1, 0, 1, 1, 2, 3))):
                inner = self._terms.around(inner, variables[index + 1 :])
            pairs.append((variables[index], inner))
        if choices.chance(0.5):
            cuts: list[_Pair] = []
            bindings = {variable.name: term for variable, (_, term) in zip(variables, pairs, strict=True)}
            pairs += [(variables[0], self._view_inside(pairs[0][1], bindings, cuts, 2)), *cuts]
        return pairs

    def _towers(self) -> list[_Pair]:
        """Two terms that double at each level through shared variables, with their tops equated."""
        height = self._choices.between(1, 3 + self._scale)
        lefts, rights = _VARIABLES[: 2 * height + 2 : 2], _VARIABLES[1 : 2 * height + 2 : 2]
        pairs: list[_Pair] = [
            (lefts[0], self._terms.leaf(rights[:1])),
            (rights[0], self._terms.leaf(lefts[:1])),
        ]
        for level in range(height):
            left, right = self._terms.side_by_side([lefts[level]] * 2, [rights[level]] * 2)
            pairs += [(lefts[level + 1], left), (rights[level + 1], right)]
        return [*pairs, (lefts[-1], rights[-1])]
