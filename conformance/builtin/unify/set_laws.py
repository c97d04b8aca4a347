"""What the answer to an extended problem must obey."""

from collections.abc import Callable
from dataclasses import replace

from twinrun.builtin.unify.instances import is_well_posed, resolved, solves, uncovered
from twinrun.builtin.unify.set_forms import member_summary, summary
from twinrun.generators.choices import Choices
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached, Outcome
from twinrun.languages.unify.budget import Budget, limited
from twinrun.languages.unify.extended import (
    Constraint,
    ExtendedProblem,
    Unifier,
    Unifiers,
    function,
    number,
    parameters,
)
from twinrun.languages.unify.extended_printer import show
from twinrun.languages.unify.resolved import CyclicBindings
from twinrun.languages.unify.syntax import Atom, Compound, Equation, Problem, Term, Var
from twinrun.model.law import NotApplicable, Trial
from twinrun.model.verdict import brief
from twinrun.reference.unify import constraints
from twinrun.reference.unify.higher_order import substitute

_FUEL = 400_000
_MIRRORED = {"<": ">", ">": "<", "=<": ">=", ">=": "=<", "=": "="}

Check = Callable[[Trial[Problem]], str | None]
_SetCheck = Callable[[Trial[Problem], ExtendedProblem, Budget], str | None]


def either(plain: Check | None, extended: _SetCheck | None) -> Check:
    """A law's check, from those for the two kinds of problem."""

    def check(trial: Trial[Problem]) -> str | None:
        if not isinstance(trial.case, ExtendedProblem):
            if plain is not None:
                return plain(trial)
        elif extended is not None:
            try:
                with limited(Context(fuel=_FUEL)) as budget:
                    return extended(trial, trial.case, budget)
            except CyclicBindings as cycle:
                return f"the bindings of {cycle} lead back to it"
            except LimitReached:
                pass
        raise NotApplicable

    return check


def _members(problem: ExtendedProblem, outcome: Outcome, budget: Budget) -> list[Unifier]:
    if outcome.status != "ok":
        raise NotApplicable
    return [resolved(problem, member, budget) for member in outcome.value.members]


def unifies(trial: Trial[Problem], problem: ExtendedProblem, budget: Budget) -> str | None:
    named = replace(problem, anonymous=frozenset())
    if not (members := _members(named, trial.run(named) if problem.anonymous else trial.outcome, budget)):
        raise NotApplicable
    for member in members:
        if not (is_well_posed(member, budget) and solves(named, member, budget)):
            return f"the problem does not hold under {member_summary(member, named.variables)}"
    return None


def sides_swap(trial: Trial[Problem], problem: ExtendedProblem, budget: Budget) -> str | None:
    swapped = [
        Constraint(each.right, each.left, _MIRRORED[each.relation])
        if isinstance(each, Constraint)
        else replace(each, left=each.right, right=each.left)
        for each in problem.equations
    ]
    return trial.unchanged(replace(problem, equations=tuple(swapped)), "swapping the sides")


def equations_reorder(trial: Trial[Problem], problem: ExtendedProblem, budget: Budget) -> str | None:
    if len(problem.equations) < 2:
        raise NotApplicable
    shuffled = tuple(trial.choices.shuffled(problem.equations[::-1]))
    return trial.unchanged(replace(problem, equations=shuffled), "reordering the equations")


def binds_forced_values(trial: Trial[Problem], problem: ExtendedProblem, budget: Budget) -> str | None:
    if problem.extension != "constraints" or not (members := _members(problem, trial.outcome, budget)):
        raise NotApplicable
    rows = {constraints.row_of(each) for each in members[0].constraints if isinstance(each, Constraint)}
    for name, term in members[0].bindings.items():
        if isinstance(term, Var) and (value := constraints.only_value(term.name, rows, budget)) is not None:
            return f"{name} can only be {value}, but is not bound to it in {summary(trial.outcome.value)}"
    return None


def most_general(trial: Trial[Problem], problem: ExtendedProblem, budget: Budget) -> str | None:
    """Plant a solution: choose values, and change each right side so that they solve its equation."""
    choices = trial.choices
    named = replace(problem, anonymous=frozenset())
    values = {name: _value(named, name, choices) for name in named.variables}
    equations: list[Equation] = []
    for each in named.equations:
        some = {name: term for name, term in values.items() if choices.chance(0.7)}
        if isinstance(each, Constraint):
            gap = constraints.linear(substitute(Compound("-", (each.left, each.right)), values, budget))
            shift = number(sum(gap.values()) + {"<": 1, ">": -1}.get(each.relation, 0))
            equations.append(replace(each, right=Compound("+", (each.right, shift))))
        else:
            equations.append(replace(each, right=substitute(each.left, some, budget)))
    planted = replace(named, equations=tuple(equations))
    if planted.extension != problem.extension:
        raise NotApplicable
    solution = resolved(planted, Unifier(values), budget)
    members = _members(planted, trial.run(planted), budget)
    if uncovered(planted, members, [solution], budget) is None:
        return None
    return (
        f"for {brief(' '.join(show(planted).splitlines()))} the unifier "
        f"{member_summary(solution, planted.variables)} is no instance of the answer "
        f"{summary(Unifiers(members, planted.variables))}"
    )


def _value(problem: ExtendedProblem, name: str, choices: Choices) -> Term:
    if problem.extension == "constraints":
        return number(choices.between(-2, 3))
    names = parameters(problem.arities.get(name, 0))
    leaves = [Atom("a"), Atom("b"), *names, *names]
    body = choices.pick(leaves)
    if choices.chance(0.4):
        body = Compound(choices.pick(list(problem.theories) or ["pair"]), (body, choices.pick(leaves)))
    return function(names, body)
