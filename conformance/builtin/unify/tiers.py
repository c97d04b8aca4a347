"""The optimized engine, and two tiers that put its stores through a search on the way to the same answer."""

from collections.abc import Callable, Iterator

from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.unify.budget import limited
from twinrun.languages.unify.extended import ExtendedProblem, Unifiers
from twinrun.languages.unify.syntax import NOT_UNIFIABLE, Answer, Equation, Problem, Term
from twinrun.model.language import Tier
from twinrun.optimized.unify import constraints, higher_order, theories
from twinrun.optimized.unify.solver import solve
from twinrun.optimized.unify.trail import TrailStore

TIERS = (
    Tier("trail", "one equation at a time on the trail store, with wrong turns that are undone", every=4),
    Tier(
        "persistent",
        "one equation at a time on the persistent store, with versions that are dropped",
        every=4,
    ),
)
_WRONG_TURNS = 64
_EXTENSIONS = {
    "theories": theories.solve,
    "higher-order": higher_order.solve,
    "constraints": constraints.solve,
}


def evaluate(problem: Problem, context: Context) -> Outcome:
    if not isinstance(problem, ExtendedProblem):
        return Outcome("ok", _SOLVERS.get(context.tier, solve)(problem, context))
    with limited(context) as budget:
        return Outcome("ok", Unifiers(_EXTENSIONS[problem.extension](problem, budget), problem.variables))


def _on_trail(problem: Problem, context: Context) -> Answer:
    store = TrailStore(context)
    for equation, detour in _with_detours(problem):
        marks = []
        for left, right in detour:
            mark = store.mark()
            if store.unify(left, right):  # One that fails leaves nothing to undo.
                marks.append(mark)
        for mark in reversed(marks):
            store.undo(mark)
        if not store.unify(equation.left, equation.right):
            return NOT_UNIFIABLE
    return Answer(store.bindings(), problem.variables)


def _persistently(problem: Problem, context: Context) -> Answer:
    from twinrun.optimized.unify.persistent import PersistentStore

    store = PersistentStore.empty(context)
    for equation, detour in _with_detours(problem):
        branch = store
        for left, right in detour:
            branch = branch.unify(left, right) or branch
        if (extended := store.unify(equation.left, equation.right)) is None:
            return NOT_UNIFIABLE
        store = extended
    return Answer(store.bindings(), problem.variables)


def _with_detours(problem: Problem) -> Iterator[tuple[Equation, list[tuple[Term, Term]]]]:
    """Each equation, with others to try first: its neighbours' sides, paired off wrongly."""
    equations = problem.equations
    for index, equation in enumerate(equations):
        before, after = equations[index - 1], equations[(index + 1) % len(equations)]
        detour = [(before.left, after.left), (equation.right, after.right)]
        yield equation, detour if index < _WRONG_TURNS else []


_SOLVERS: dict[str, Callable[[Problem, Context], Answer]] = {"trail": _on_trail, "persistent": _persistently}
