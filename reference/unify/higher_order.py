"""Huet's search, with Miller's rules for two patterns, by substitution and beta reduction on trees.

Against a pattern at most one imitation or projection survives, so a pattern problem gets its one unifier.
"""

from collections.abc import Iterator, Mapping

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import (
    ExtendedProblem,
    Unifier,
    applied,
    arguments,
    function,
    function_parts,
    is_pattern,
    parameters,
    quantified,
    variable_of,
    variables_in,
)
from twinrun.languages.unify.syntax import (
    STRUCTURES,
    Bound,
    Compound,
    Object,
    Term,
    subterms,
    unused_names,
    with_args,
)

Pairs = list[tuple[Term, Term]]
Substitution = Mapping[str, Term]


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    return list(solutions(problem, budget))


def solutions(problem: ExtendedProblem, budget: Budget) -> Iterator[Unifier]:
    fresh = unused_names(set(variables_in(problem.sides)))
    identity = {name: unbound(name, problem.arities.get(name, 0)) for name in problem.variables}
    states = [([(equation.left, equation.right) for equation in problem.equations], identity)]
    while states:
        unsimplified, values = states.pop()
        if (pairs := simplify(unsimplified, budget)) is None:
            continue
        for left, right in pairs:
            if (choices := _choices(left, right, fresh)) is not None:
                for choice in choices:
                    changed = [
                        (substitute(s, choice, budget), substitute(t, choice, budget)) for s, t in pairs
                    ]
                    states.append((changed, {x: substitute(t, choice, budget) for x, t in values.items()}))
                break
        else:
            yield Unifier(values, tuple([quantified(left, right) for left, right in pairs]))


def unbound(name: str, arity: int) -> Term:
    """The value of a variable that has no binding."""
    return function(parameters(arity), applied(name, parameters(arity)))


def substitute(term: Term, substitution: Substitution, budget: Budget) -> Term:
    """One pass. A binding has no bound names but its own parameters, so nothing can be captured."""
    budget.spend(2)
    if (name := variable_of(term)) is not None:
        args = [substitute(arg, substitution, budget) for arg in arguments(term)]
        if name not in substitution:
            return applied(name, args)
        names, body = function_parts(substitution[name])
        return _beta(body, dict(zip(names, args, strict=True)), budget)
    if isinstance(term, STRUCTURES):
        return with_args(term, [substitute(arg, substitution, budget) for arg in term.args])
    return term


def _beta(body: Term, args: Mapping[Term, Term], budget: Budget) -> Term:
    budget.spend()
    if isinstance(body, STRUCTURES):
        return with_args(body, [_beta(part, args, budget) for part in body.args])
    return _beta(args[body], {}, budget) if body in args else body


def simplify(pairs: Pairs, budget: Budget) -> Pairs | None:
    """Take rigid pairs apart, until each pair has a variable on its left. None on a clash."""
    simple: Pairs = []
    pending = pairs[::-1]
    while pending:
        budget.spend()
        match pending.pop():
            case left, right if variable_of(left) or variable_of(right):
                if left != right:
                    simple.append((left, right) if variable_of(left) else (right, left))
            case Compound(f, xs), Compound(g, ys) if f == g and len(xs) == len(ys):
                pending += zip(reversed(xs), reversed(ys), strict=True)
            case Object(keys, xs), Object(other_keys, ys) if set(keys) == set(other_keys):
                others = dict(zip(other_keys, ys, strict=True))
                pending += [(value, others[key]) for key, value in zip(keys, xs, strict=True)]
            case left, right if left != right:
                return None
    return simple


def _choices(left: Term, right: Term, fresh: Iterator[str]) -> list[Substitution] | None:
    """Substitutions, one of which every solution is an instance of. None if the pair stays a constraint."""
    f, g, xs = variable_of(left), variable_of(right), arguments(left)
    assert f is not None
    if g is None:
        if is_pattern(left) and _occurs_rigidly(f, right):
            return []
        names = parameters(len(xs))
        bodies = list(names)
        if isinstance(right, STRUCTURES):
            bodies.append(with_args(right, [applied(next(fresh), names) for _ in right.args]))
        elif not isinstance(right, Bound):
            bodies.append(right)
        return [{f: function(names, body)} for body in bodies]
    ys = arguments(right)
    if is_pattern(left) and is_pattern(right):
        kept = [x for x, y in zip(xs, ys, strict=True) if x == y] if f == g else [x for x in xs if x in ys]
        body = applied(next(fresh), kept)
        return [{f: function(xs, body), g: function(ys, body)}]
    for name, pattern, term in ((f, left, right), (g, right, left)):
        needed = {part for part in subterms([term]) if isinstance(part, Bound)}
        if is_pattern(pattern) and needed <= set(arguments(pattern)) and name not in variables_in([term]):
            return [{name: function(arguments(pattern), term)}]
    return None


def _occurs_rigidly(name: str, term: Term) -> bool:
    """An occurrence among another variable's arguments does not count, since that variable may drop it."""
    if (head := variable_of(term)) is not None:
        return head == name
    return isinstance(term, STRUCTURES) and any([_occurs_rigidly(name, arg) for arg in term.args])
