"""What every unifier must obey."""

from twinrun.builtin.unify import set_laws
from twinrun.builtin.unify.forms import summary
from twinrun.builtin.unify.set_laws import either
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.printer import show_problem
from twinrun.languages.unify.resolved import CyclicBindings, normal_bindings, resolve, values_of
from twinrun.languages.unify.syntax import (
    STRUCTURES,
    Answer,
    Atom,
    Equation,
    Problem,
    Term,
    Var,
    paired,
    replace_variables,
    substituted,
    subterms,
)
from twinrun.model.law import Law, NotApplicable, Trial
from twinrun.model.verdict import brief

_LARGEST_INSTANCE = 2000


def _answer(outcome: Outcome) -> Answer:
    if outcome.status != "ok":
        raise NotApplicable
    answer: Answer = outcome.value
    return answer


def _solved_in_full(trial: Trial[Problem]) -> tuple[Problem, Answer]:
    """The problem with a name for each `_`, so that the answer leaves nothing out, and that answer."""
    problem = Problem(trial.case.equations) if trial.case.anonymous else trial.case
    answer = _answer(trial.run(problem) if trial.case.anonymous else trial.outcome)
    if answer.bindings is None:
        raise NotApplicable
    return problem, answer


def _unifies(trial: Trial[Problem]) -> str | None:
    problem, answer = _solved_in_full(trial)
    try:
        roots = resolve(problem.sides, answer.bindings or {}).roots
    except CyclicBindings as cycle:
        return f"the bindings of {cycle} lead back to it: {summary(answer)}"
    for number, (left, right) in enumerate(zip(roots[::2], roots[1::2], strict=True), start=1):
        if left != right:
            return f"the sides of equation {number} still differ under {summary(answer)}"
    return None


def _idempotent(trial: Trial[Problem]) -> str | None:
    problem, answer = _solved_in_full(trial)
    try:
        if resolve(problem.sides, answer.bindings or {}).written_size(_LARGEST_INSTANCE) > _LARGEST_INSTANCE:
            raise NotApplicable
    except CyclicBindings as cycle:
        return f"the bindings of {cycle} never resolve: {summary(answer)}"
    instance = Problem(paired(substituted(problem.sides, normal_bindings(answer))))
    again = trial.run(instance)
    if trial.compare(instance, Outcome("ok", Answer({}, instance.variables)), again).result == "disagree":
        return f"with {summary(answer)} applied, solving again gives {summary(_answer(again))}"
    return None


def _binds_own_variables(trial: Trial[Problem]) -> str | None:
    problem, answer = _solved_in_full(trial)
    strangers = sorted(set(answer.bindings or ()).difference(problem.variables))
    return f"the answer binds {', '.join(strangers)}, which the problem does not have" if strangers else None


def _sides_swap(trial: Trial[Problem]) -> str | None:
    swapped = tuple([Equation(equation.right, equation.left) for equation in trial.case.equations])
    return trial.unchanged(Problem(swapped, trial.case.anonymous), "swapping the sides")


def _equations_reorder(trial: Trial[Problem]) -> str | None:
    if len(trial.case.equations) < 2:
        raise NotApplicable
    shuffled = tuple(trial.choices.shuffled(trial.case.equations[::-1]))
    return trial.unchanged(Problem(shuffled, trial.case.anonymous), "reordering the equations")


def _variables_rename(trial: Trial[Problem]) -> str | None:
    problem, names = trial.case, trial.case.variables
    new_names = trial.choices.shuffled(names[::-1]) if len(names) > 1 else [f"{name}_" for name in names]
    renaming: dict[str, Term] = dict(zip(names, map(Var, new_names), strict=True))
    renamed = Problem(paired(substituted(problem.sides, renaming)), problem.anonymous)
    answer = _answer(trial.run(renamed))
    if answer.bindings is not None:
        back = dict(zip(new_names, names, strict=True))
        terms = substituted(list(answer.bindings.values()), {new: Var(old) for new, old in back.items()})
        answer = Answer(
            dict(zip([back.get(name, name) for name in answer.bindings], terms, strict=True)), names
        )
    verdict = trial.compare(problem, trial.outcome, Outcome("ok", answer))
    return (
        f"renaming the variables changed the outcome: {verdict.detail}"
        if verdict.result == "disagree"
        else None
    )


def _most_general(trial: Trial[Problem]) -> str | None:
    """Equate two partial instances of each left side under one substitution, which therefore unifies them."""
    choices = trial.choices
    names = choices.shuffled(Problem(trial.case.equations).variables)
    bound = set(names[: (len(names) + 1) // 2])
    images: list[Term] = [Atom("a"), *map(Var, names[len(bound) :])]
    images += [term for term in subterms(trial.case.sides)[:50] if _is_free_of(term, bound)]
    known = {name: choices.pick(images) for name in names if name in bound}

    def partly(variable: Var) -> Term:
        return known[variable.name] if variable.name in known and choices.chance(0.5) else variable

    lefts = [equation.left for equation in trial.case.equations for _ in range(2)]
    problem = Problem(paired(replace_variables(lefts, partly)))
    answer = _answer(trial.run(problem))
    try:
        if answer.bindings is not None and values_of(problem.variables, known).is_instance_of(
            values_of(problem.variables, answer.bindings)
        ):
            return None
    except CyclicBindings:
        pass
    equations = " ".join(show_problem(problem).splitlines())
    unifier = summary(Answer(known, problem.variables))
    return f"for {brief(equations)} the unifier {unifier} is no instance of the answer {summary(answer)}"


def _is_free_of(term: Term, names: set[str]) -> bool:
    if not isinstance(term, STRUCTURES):
        return not isinstance(term, Var)
    return not any([isinstance(part, Var) and part.name in names for part in subterms([term])])


LAWS = (
    Law("unifies", either(_unifies, set_laws.unifies)),
    Law("idempotent", either(_idempotent, None)),
    Law("binds-own-variables", either(_binds_own_variables, None)),
    Law("sides-swap", either(_sides_swap, set_laws.sides_swap)),
    Law("equations-reorder", either(_equations_reorder, set_laws.equations_reorder)),
    Law("variables-rename", either(_variables_rename, None)),
    Law("most-general", either(_most_general, set_laws.most_general)),
    Law("binds-forced-values", either(None, set_laws.binds_forced_values)),
)
