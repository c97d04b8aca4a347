"""Unification modulo commutativity, by trying both orders, and modulo AC, by Stickel's method."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import ExtendedProblem, Unifier, variables_in
from twinrun.languages.unify.printer import show_term
from twinrun.languages.unify.syntax import Compound, Object, Term, Var, subterms, unused_names

Pairs = list[tuple[Term, Term]]
Values = tuple[Term, ...]
"""A substitution, as the value of each of the problem's variables."""


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    theory = Theory(problem, budget)
    pairs = [(equation.left, equation.right) for equation in problem.equations]
    minimal: list[Values] = []
    for values in theory.unify(pairs, tuple(map(Var, problem.variables))):
        if not any(theory.subsumes(kept, values) for kept in minimal):
            minimal = [kept for kept in minimal if not theory.subsumes(values, kept)] + [values]
    return [
        Unifier(dict(zip(problem.variables, map(theory.binary, values), strict=True))) for values in minimal
    ]


class Theory:
    def __init__(self, problem: ExtendedProblem, budget: Budget) -> None:
        self._theories = problem.theories
        self._fresh = unused_names(set(variables_in(problem.sides)))
        self._spend = budget.spend

    def normal(self, term: Term, bindings: Mapping[str, Term]) -> Term:
        """The term with bindings applied, flattened and sorted, so that the theory's equality is ==."""
        self._spend()
        match term:
            case Var(name) if name in bindings:
                return self.normal(bindings[name], {})
            case Object(keys, args):
                fields = dict(zip(keys, args, strict=True))
                return Object(
                    tuple(sorted(keys)), tuple([self.normal(fields[key], bindings) for key in sorted(keys)])
                )
            case Compound(name, args):
                parts = [self.normal(arg, bindings) for arg in args]
                if self._theories.get(name) == "ac":
                    parts = [summand for part in parts for summand in _summands(name, part)]
                return Compound(
                    name, tuple(sorted(parts, key=self._text) if name in self._theories else parts)
                )
        return term

    def _text(self, term: Term) -> str:
        text = show_term(term)
        self._spend(len(text) // 8)
        return text

    def binary(self, term: Term) -> Term:
        """The way back from a flattened term."""
        match term:
            case Compound(name, (first, *rest)) if name in self._theories:
                return Compound(name, (self.binary(first), self.binary(_sum(name, rest))))
            case Compound(name, args):
                return Compound(name, tuple([self.binary(arg) for arg in args]))
            case Object(keys, args):
                return Object(keys, tuple([self.binary(arg) for arg in args]))
        return term

    def unify(self, pairs: Pairs, values: Values) -> Iterator[Values]:
        """A complete set of unifiers."""
        states = [([(self.normal(left, {}), self.normal(right, {})) for left, right in pairs], values)]
        while states:
            pairs, values = states.pop()
            self._spend(1 + len(pairs) // 8)
            match pairs:
                case []:
                    yield values
                case [(left, right), *rest] if left == right:
                    states.append((rest, values))
                case [(Var(name), term) | (term, Var(name)), *rest]:
                    if name not in variables_in([term]):
                        binding = {name: term}
                        rest = [
                            (self.normal(left, binding), self.normal(right, binding)) for left, right in rest
                        ]
                        states.append((rest, tuple([self.normal(value, binding) for value in values])))
                case [(Compound(f, xs), Compound(g, ys)), *rest] if f == g and self._theories.get(f) == "ac":
                    for parts in self._stickel(f, xs, ys):
                        self._spend(len(rest) // 8)
                        states.append((parts + rest, values))
                case [(left, right), *rest]:
                    states += [(parts + rest, values) for parts in self._decompositions(left, right)]

    def _decompositions(self, left: Term, right: Term) -> list[Pairs]:
        match left, right:
            case Compound(f, xs), Compound(g, ys) if f == g and len(xs) == len(ys):
                orders = [ys, ys[::-1]] if f in self._theories else [ys]
                return [list(zip(xs, order, strict=True)) for order in orders]
            case Object(keys, xs), Object(other_keys, ys) if keys == other_keys:
                return [list(zip(xs, ys, strict=True))]
        return [[]] if left == right else []

    def _stickel(self, name: str, xs: Values, ys: Values) -> Iterator[Pairs]:
        """Each solution in the basis says how often a new variable is in each argument. Try every subset."""
        lefts, rights = Counter(xs) - Counter(ys), Counter(ys) - Counter(xs)
        if not lefts or not rights:
            return
        terms = [*lefts, *rights]
        basis = self._basis([*lefts.values()], [*rights.values()])
        fresh = [Var(next(self._fresh)) for _ in basis]
        for subset in product((0, 1), repeat=len(basis)):
            self._spend(1 + len(basis) // 4)
            chosen = [(new, row) for taken, new, row in zip(subset, fresh, basis, strict=True) if taken]
            sums = [[new for new, row in chosen for _ in range(row[index])] for index in range(len(terms))]
            # There is no unit, so no sum is empty. Only a variable can equal a sum of several.
            if all(
                [
                    len(sum_) == 1 or (sum_ and type(term) is Var)
                    for term, sum_ in zip(terms, sums, strict=True)
                ]
            ):
                yield [
                    (self.normal(_sum(name, sum_), {}), term) for term, sum_ in zip(terms, sums, strict=True)
                ]

    def _basis(self, lefts: list[int], rights: list[int]) -> list[tuple[int, ...]]:
        """The minimal solutions of lefts·x = rights·y. No unknown exceeds the other side's largest factor."""
        factors = lefts + [-factor for factor in rights]
        basis: list[tuple[int, ...]] = []
        for row in product(*[range(max(rights if factor > 0 else lefts) + 1) for factor in factors]):
            self._spend(1 + len(row) // 8)
            if any(row) and sum([factor * count for factor, count in zip(factors, row, strict=True)]) == 0:
                self._spend(len(basis))
                # Rows come in lexicographic order, so whichever lie below this one have been seen.
                if not any([all(map(int.__le__, smaller, row)) for smaller in basis]):
                    basis.append(row)
        return basis

    def subsumes(self, general: Values, specific: Values) -> bool:
        """Whether some substitution turns the first into the second. Both are in normal form."""
        pairs = list(zip(general, specific, strict=True))
        # Two quick tests spare most searches: an instance is nowhere smaller, and each of its variables
        # is wherever the variable that it came from was.
        for one, other in pairs:
            self._spend(1 + (size := len(subterms([one]))) // 8)
            if size > len(subterms([other])):
                return False
        sources = _places(general)
        return all(any(map(place.issuperset, sources)) for place in _places(specific)) and self._match(
            pairs, {}
        )

    def _match(self, pairs: Pairs, image: dict[str, Term]) -> bool:
        self._spend()
        match pairs:
            case [(Var(name), term), *rest]:
                return image.get(name, term) == term and self._match(rest, image | {name: term})
            case [(Compound(f, (first, *others)), Compound(g, ys)), *rest] if (
                f == g and self._theories.get(f) == "ac"
            ):
                for taken, left in self._splits(f, first, ys, image):
                    if self._match([(first, _sum(f, taken)), (_sum(f, others), _sum(f, left)), *rest], image):
                        return True
            case [(pattern, term), *rest]:
                for parts in self._decompositions(pattern, term):
                    if self._match(parts + rest, image):
                        return True
        return not pairs

    def _splits(
        self, name: str, pattern: Term, terms: Values, image: dict[str, Term]
    ) -> Iterator[tuple[list[Term], list[Term]]]:
        """The parts of a sum that one argument may match, each with what is left. Both stay sorted."""
        counts = Counter(terms)
        choices = [range(count + 1) for count in counts.values()]
        if isinstance(pattern, Var) and pattern.name in image:
            known = Counter(_summands(name, image[pattern.name]))
            choices = [range(known[term], min(known[term], count) + 1) for term, count in counts.items()]
        for numbers in product(*choices):
            self._spend()
            if 0 < sum(numbers) < len(terms) and (sum(numbers) == 1 or isinstance(pattern, Var)):
                taken = Counter(dict(zip(counts, numbers, strict=True)))
                yield list(taken.elements()), list((counts - taken).elements())


def _places(values: Values) -> list[set[int]]:
    """For each variable in the values, the positions of those that it is in."""
    inside = [variables_in([value]) for value in values]
    return [{index for index, names in enumerate(inside) if name in names} for name in variables_in(values)]


def _summands(name: str, term: Term) -> Values:
    return term.args if isinstance(term, Compound) and term.name == name else (term,)


def _sum(name: str, terms: Sequence[Term]) -> Term:
    return Compound(name, tuple(terms)) if len(terms) > 1 else terms[0]
