"""Higher-order unification: patterns first and without search, and Huet's search for what remains.

A pattern F(x, y) = t has one most general solution, the function of x and y that is t, once the patterns in
t have dropped the names that F cannot see. A subterm with neither F nor such a name needs no visit. The
search may take the waiting pairs in any order, since every solution must solve each of them.
"""

from collections.abc import Iterable, Iterator, Sequence

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import (
    ExtendedProblem,
    Unifier,
    applied,
    function,
    parameters,
    quantified,
)
from twinrun.optimized.unify.search import Clash, Node, Pair, Store, decomposed, search

_TURN = 8


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    store = Store(problem, budget)
    solver = _Solver(store)
    pairs = [(store.add(equation.left), store.add(equation.right)) for equation in problem.equations]
    names = {name: parameters(problem.arities.get(name, 0)) for name in problem.variables}
    calls = {name: store.add(applied(name, args)) for name, args in names.items()}
    unifiers = []
    for waiting in search(store, pairs, solver.step, solver.branch, "patterns-first"):
        store.spend(len(calls))
        bindings = {
            name: function(names[name], store.term(store.resolve(call))) for name, call in calls.items()
        }
        constraints = [quantified(store.term(left), store.term(right)) for left, right in waiting]
        unifiers.append(Unifier(bindings, tuple(constraints)))
    return unifiers


def _is_pattern(node: Node) -> bool:
    args = node.args
    return (
        bool(node.symbol.variable) and all([arg.symbol.name for arg in args]) and len(set(args)) == len(args)
    )


class _Solver:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._skipping = store.context.enabled("scope-summaries")
        self._branchings = 0

    def step(self, left: Node, right: Node) -> Iterable[Pair] | None:
        if not left.symbol.variable and not right.symbol.variable:
            return decomposed(left, right)
        if left.symbol is right.symbol:
            if not (_is_pattern(left) and _is_pattern(right)):
                return None
            self._keep(left, [one is other for one, other in zip(left.args, right.args, strict=True)])
            return ()
        for pattern, term in ((left, right), (right, left)):
            if _is_pattern(pattern) and (parts := self._assign(pattern, term)) is not None:
                return parts
        return None

    def _keep(self, pattern: Node, kept: list[bool]) -> None:
        """Make a variable ignore all its arguments but these."""
        store = self._store
        store.bind(pattern.symbol, store.fresh([store.parameter(i) for i, keep in enumerate(kept) if keep]))

    def _assign(self, pattern: Node, term: Node) -> Iterable[Pair] | None:
        store, variable, hidden = self._store, pattern.symbol.variable, ~pattern.names
        before, blocked = store.bound, False
        pending, seen = [term], {term}
        while pending:
            store.spend()
            node = pending.pop()
            harmless = not (node.names & hidden or node.variables & variable)
            if harmless and self._skipping:
                if node.args:
                    store.context.fire("scope-summaries")
            elif node.symbol.name & hidden or node.symbol is pattern.symbol:
                raise Clash
            elif not node.symbol.variable:
                pending += [arg for arg in node.args if arg not in seen]
                seen.update(node.args)
            elif harmless or node.symbol.variable & store.bound:
                continue
            elif _is_pattern(node):
                self._keep(node, [not arg.names & hidden for arg in node.args])
            else:
                blocked = True  # Either this variable or one among its arguments may drop the offender.
        if store.bound != before:
            return [(pattern, term)]
        if blocked:
            return None
        places = {arg: store.parameter(index) for index, arg in enumerate(pattern.args)}
        store.bind(pattern.symbol, store.replace(term, places))
        return ()

    def branch(self, waiting: list[Pair], unseen: Sequence[Pair]) -> Iterator[list[Pair]] | None:
        """Takes the first pair, but now and then another, which may fail where the first never ends."""
        choices = [pair for pair in waiting if not (pair[0].symbol.variable and pair[1].symbol.variable)]
        if not choices:
            return None
        self._branchings += 1
        turn, since = divmod(self._branchings, _TURN)
        left, right = choices[0 if since else turn % len(choices)]
        flexible, rigid = (left, right) if left.symbol.variable else (right, left)
        return self._guesses(flexible, rigid, [*waiting, *unseen])

    def _guesses(self, flexible: Node, rigid: Node, goals: list[Pair]) -> Iterator[list[Pair]]:
        store = self._store
        store.spend(len(goals) >> 2)
        names = [store.parameter(index) for index in range(len(flexible.args))]
        for name, arg in zip(names, flexible.args, strict=True):
            if arg.symbol.variable or arg.symbol is rigid.symbol:
                store.bind(flexible.symbol, name)
                yield goals
        if not rigid.symbol.name:
            store.bind(flexible.symbol, store.make(rigid.symbol, [store.fresh(names) for _ in rigid.args]))
            yield goals
