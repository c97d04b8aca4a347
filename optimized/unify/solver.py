"""Solves a whole problem at once."""

from twinrun.languages.collector import collector_paused
from twinrun.languages.context import Context
from twinrun.languages.unify.syntax import NOT_UNIFIABLE, Answer, Problem
from twinrun.optimized.unify.cycle_check import has_cycle
from twinrun.optimized.unify.sharing import TermGraph
from twinrun.optimized.unify.union_find import UNSET, UnionFind


def solve(problem: Problem, context: Context) -> Answer:
    with collector_paused():
        graph = TermGraph(context)
        sides = graph.add(problem.sides)
        size = len(graph.terms)
        context.work += size
        classes = UnionFind(graph, [UNSET] * size, [UNSET] * size, context)
        if not _satisfy(classes, sides[::2], sides[1::2], context):
            return NOT_UNIFIABLE
        return Answer(classes.bindings(), [name for name in graph.variables if name not in problem.anonymous])


def _satisfy(classes: UnionFind, lefts: list[int], rights: list[int], context: Context) -> bool:
    pairs = zip(lefts, rights, strict=True)
    if not context.enabled("deferred-cycle-check"):
        return all(classes.merge([pair]) and not has_cycle(classes, pair, context) for pair in pairs)
    if len(lefts) > 1:
        context.fire("deferred-cycle-check")
    return classes.merge(pairs) and not has_cycle(classes, lefts, context)
