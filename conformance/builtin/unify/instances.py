"""Whether one unifier is an instance of another, and whether it solves a problem, by the reference's means.

A variable is frozen by making it a constant. What can then be unified with a term is what matches it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import (
    Constraint,
    ExtendedProblem,
    Unifier,
    applied,
    arguments,
    function,
    function_parts,
    parameters,
    variable_of,
    variables_in,
)
from twinrun.languages.unify.resolved import CyclicBindings
from twinrun.languages.unify.syntax import (
    Atom,
    Compound,
    Equation,
    Integer,
    Object,
    Problem,
    Rational,
    Term,
    Var,
    fold,
    with_args,
)
from twinrun.reference.unify import constraints, higher_order, theories
from twinrun.reference.unify.higher_order import substitute, unbound

_FROZEN = "\ud800"  # No source can spell a name that starts so.
_NUMERIC = (Var, Integer, Rational)


def resolved(problem: ExtendedProblem, unifier: Unifier, budget: Budget) -> Unifier:
    """The same with a value for each variable, in order, and no binding left to follow."""
    identity = {name: unbound(name, problem.arities.get(name, 0)) for name in problem.variables}
    bindings = {}
    for name, term in unifier.bindings.items():
        places = parameters(len(function_parts(term)[0]))
        term = function(places, substitute(applied(name, places), {name: term}, budget))
        if term != unbound(name, len(places)):
            bindings[name] = term
    needs = {name: [x for x in variables_in([term]) if x in bindings] for name, term in bindings.items()}
    try:
        for name in TopologicalSorter(needs).static_order():
            bindings[name] = substitute(bindings[name], bindings, budget)
    except CycleError as error:
        raise CyclicBindings(error.args[1][0]) from None
    values = {name: bindings.get(name, term) for name, term in identity.items()}
    return Unifier(values, _under(unifier.constraints, bindings, budget))


def _under(
    equations: Sequence[Equation], bindings: Mapping[str, Term], budget: Budget
) -> tuple[Equation, ...]:
    return tuple(
        [
            replace(
                each,
                left=substitute(each.left, bindings, budget),
                right=substitute(each.right, bindings, budget),
            )
            for each in equations
        ]
    )


def _frozen(term: Term) -> Term:
    def branch(structure: Compound | Object, parts: list[Term]) -> Term:
        if (name := variable_of(structure)) is not None:
            return Compound(_FROZEN + name, tuple(parts[1:]))
        return with_args(structure, parts)

    return fold([term], lambda leaf: Atom(_FROZEN + leaf.name) if isinstance(leaf, Var) else leaf, branch)[0]


def uncovered(
    problem: ExtendedProblem, generals: Sequence[Unifier], specifics: Sequence[Unifier], budget: Budget
) -> Unifier | None:
    """The first of `specifics` that is an instance of none of `generals`. All are resolved."""
    if problem.extension == "theories":
        theory = theories.Theory(problem, budget)

        def normal(unifier: Unifier) -> theories.Values:
            return tuple([theory.normal(term, {}) for term in unifier.bindings.values()])

        patterns = dict.fromkeys(map(normal, generals))
        for specific in specifics:
            values = normal(specific)
            if values not in patterns and not any(theory.subsumes(each, values) for each in patterns):
                return specific
        return None
    covers = _matches if problem.extension == "higher-order" else _is_entailed
    for specific in specifics:
        if specific not in generals and not any(covers(general, specific, budget) for general in generals):
            return specific
    return None


def _matches(general: Unifier, specific: Unifier, budget: Budget) -> bool:
    equations = [
        Equation(function_parts(term)[1], _frozen(function_parts(specific.bindings[name])[1]))
        for name, term in general.bindings.items()
    ]
    return _has_solution([*equations, *general.constraints], budget)


def _has_solution(equations: Sequence[Equation], budget: Budget) -> bool:
    problem = ExtendedProblem(tuple(equations), frozenset(variables_in(Problem(tuple(equations)).sides)))
    return next(higher_order.solutions(problem, budget), None) is not None


def _is_entailed(general: Unifier, specific: Unifier, budget: Budget) -> bool:
    """The general unifier's variables take the specific one's terms, and its constraints must then follow."""
    pairs = [(term, specific.bindings[name]) for name, term in general.bindings.items()]
    return _follows(pairs, general.constraints, specific.constraints, budget)


def _follows(
    pairs: list[tuple[Term, Term]], wanted: Sequence[Equation], given: Sequence[Equation], budget: Budget
) -> bool:
    image: dict[str, Term] = {}
    equal: list[tuple[Term, Term]] = []
    for pattern, term in pairs:
        if isinstance(pattern, Var):
            equal.append((image.setdefault(pattern.name, term), term))
        elif (parts := _parts(pattern, term)) is not None:
            pairs += parts
        else:
            equal.append((pattern, term))
    goals: list[Equation] = []
    for one, other in equal:
        if (parts := _parts(one, other)) is not None:
            equal += parts
        elif one != other:
            if not (isinstance(one, _NUMERIC) and isinstance(other, _NUMERIC)):
                return False
            goals.append(Constraint(one, other, "="))
    mentioned = variables_in(Problem(tuple(wanted)).sides)
    hidden: dict[str, Term] = {name: Var(_FROZEN + name) for name in mentioned if name not in image}
    if not all([isinstance(image[name], _NUMERIC) for name in mentioned if name in image]):
        return False
    goals += _under(wanted, image | hidden, budget)
    premises = _rows(given)
    needed = constraints.eliminate([_FROZEN + name for name in hidden], _rows(goals), budget) - premises
    negations = [negation for row in sorted(needed, key=repr) for negation in row.negations()]
    return not any(constraints.satisfiable(premises | {negation}, budget) for negation in negations)


def _parts(one: Term, other: Term) -> list[tuple[Term, Term]] | None:
    """The arguments of two structures of the same shape, side by side."""
    match one, other:
        case Compound(f, xs), Compound(g, ys) if f == g and len(xs) == len(ys):
            return list(zip(xs, ys, strict=True))
        case Object(keys, xs), Object(other_keys, ys) if set(keys) == set(other_keys):
            return [(x, ys[other_keys.index(key)]) for key, x in zip(keys, xs, strict=True)]
    return None


def _rows(written: Sequence[Equation]) -> set[constraints.Row]:
    return {constraints.row_of(each) for each in written if isinstance(each, Constraint)}


def is_well_posed(unifier: Unifier, budget: Budget) -> bool:
    """Whether the constraints that remain are of the kind that may, and can be met."""
    if Constraint not in map(type, unifier.constraints):
        pairs = higher_order.simplify([(each.left, each.right) for each in unifier.constraints], budget)
        return pairs is not None and all([variable_of(right) for _, right in pairs])
    try:
        return constraints.satisfiable(_rows(unifier.constraints), budget)
    except ValueError:
        return False


def solves(problem: ExtendedProblem, unifier: Unifier, budget: Budget) -> bool:
    """Whether a resolved unifier makes the problem hold, with some value for each `_`."""
    if problem.extension == "constraints":
        return _meets(problem, unifier, budget)
    # Pairs of applied variables are solved by making them all one constant function.
    pairs = higher_order.simplify([(each.left, each.right) for each in unifier.constraints], budget) or []
    closing = {
        str(variable_of(side)): function(parameters(len(arguments(side))), Atom(_FROZEN))
        for pair in pairs
        for side in pair
    }
    values = {name: _frozen(substitute(term, closing, budget)) for name, term in unifier.bindings.items()}
    equations = _under(problem.equations, values, budget)
    if problem.extension == "higher-order":
        return _has_solution(equations, budget)
    sides = [(equation.left, equation.right) for equation in equations]
    return next(theories.Theory(problem, budget).unify(sides, ()), None) is not None


def _meets(problem: ExtendedProblem, unifier: Unifier, budget: Budget) -> bool:
    if problem.anonymous:
        answer = [resolved(problem, each, budget) for each in constraints.solve(problem, budget)]
        return uncovered(problem, answer, [unifier], budget) is None
    equations = _under(problem.equations, unifier.bindings, budget)
    wanted = [each for each in equations if isinstance(each, Constraint)]
    pairs: list[tuple[Term, Term]] = [(Var(x), Var(x)) for x in variables_in(Problem(equations).sides)]
    pairs += [(each.left, each.right) for each in equations if not isinstance(each, Constraint)]
    written = tuple([each for each in problem.equations if isinstance(each, Constraint)])
    numeric = Problem(written).variables
    return all([isinstance(unifier.bindings[name], _NUMERIC) for name in numeric]) and _follows(
        pairs, wanted, unifier.constraints, budget
    )
