"""What the solvers for theories and for higher order share: interned terms, a trail, and the search.

Equal terms are one node, and a node knows which variables and bound names are below it. So equality and the
occurs check take one step, and a substitution passes over whatever it cannot change. An equation that leaves
no choice holds in every branch, so solving it before branching loses no unifier.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import ExtendedProblem, applied, arguments, variable_of, variables_in
from twinrun.languages.unify.syntax import Bound, Compound, Object, Term, Var, unused_names, with_args


@dataclass(eq=False, slots=True)
class Symbol:
    term: Term
    """One that has this symbol at its top."""
    theory: str = ""
    variable: int = 0
    """A variable's own bit in sets of variables, and otherwise 0."""
    name: int = 0
    """The same for a bound name."""


@dataclass(eq=False, slots=True)
class Node:
    symbol: Symbol
    args: tuple[Node, ...]
    index: int
    variables: int
    names: int
    size: int
    """As a tree."""


Pair = tuple[Node, Node]
_BY_INDEX = attrgetter("index")


class Store:
    """Nodes in normal form, and bindings that can be taken back. A function's body has `parameter`s."""

    def __init__(self, problem: ExtendedProblem, budget: Budget) -> None:
        self.spend = budget.spend
        self.context = budget.context
        self.bound = 0
        """The set of the variables that have a binding."""
        self._theories = problem.theories
        self._symbols: dict[Hashable, Symbol] = {}
        self._nodes: dict[tuple[Symbol, tuple[Node, ...]], Node] = {}
        self._bindings: dict[Symbol, Node] = {}  # In the order made, so it is the trail too.
        self._resolved: dict[Node, Node] = {}
        self._terms: dict[Node, Term] = {}
        self._bits = {Var: 0, Bound: 0}
        self._unused = unused_names(set(variables_in(problem.sides)))
        self._fresh: list[Symbol] = []
        self._fresh_used = 0

    def add(self, term: Term) -> Node:
        args: Sequence[Term] = ()
        key: Hashable = term
        if (name := variable_of(term)) is not None:
            args, key = arguments(term), Var(name)
            term = Var(name)
        elif type(term) is Compound:
            args, key = term.args, (term.name, len(term.args))
        elif type(term) is Object:
            fields = dict(zip(term.keys, term.args, strict=True))
            key = frozenset(fields)
            term = Object(tuple(sorted(fields)), ())
            args = [fields[each] for each in term.keys]
        return self.make(self._symbols.get(key) or self._symbol(key, term), [self.add(arg) for arg in args])

    def _symbol(self, key: Hashable, term: Term) -> Symbol:
        symbol = self._symbols[key] = Symbol(term)
        if type(term) is Compound:
            symbol.theory = self._theories.get(term.name, "")
        elif type(term) is Var or type(term) is Bound:
            bit = 1 << self._bits[type(term)]
            self._bits[type(term)] += 1
            self.spend(bit.bit_length() >> 9)
            symbol.variable, symbol.name = (bit, 0) if type(term) is Var else (0, bit)
        return symbol

    def parameter(self, index: int) -> Node:
        return self.add(Bound(str(index)))

    def fresh(self, args: Sequence[Node] = ()) -> Node:
        """A new variable, applied to these. Branches use the same ones, and so share their nodes."""
        if self._fresh_used == len(self._fresh):
            variable = Var(next(self._unused))
            self._fresh.append(self._symbol(variable, variable))
        self._fresh_used += 1
        return self.make(self._fresh[self._fresh_used - 1], args)

    def make(self, symbol: Symbol, args: Sequence[Node]) -> Node:
        """The node of a term, flattened and sorted as its theory allows. A sum of one is that one."""
        if symbol.theory == "ac":
            if len(args) == 1:
                return args[0]
            args = [part for arg in args for part in (arg.args if arg.symbol is symbol else (arg,))]
        parts = tuple(sorted(args, key=_BY_INDEX) if symbol.theory else args)
        self.spend(1 + (len(parts) >> 2))
        if (node := self._nodes.get((symbol, parts))) is None:
            variables, names, size = symbol.variable, symbol.name, 1
            for part in parts:
                variables |= part.variables
                names |= part.names
                size += part.size
            self.spend(1 + (variables.bit_length() + size.bit_length() >> 9))
            node = self._nodes[symbol, parts] = Node(symbol, parts, len(self._nodes), variables, names, size)
        return node

    def term(self, node: Node) -> Term:
        """Paid for as a tree, since that is how it will be printed."""
        self.spend(min(node.size >> 1, 1 << 40))
        return self._term(node)

    def _term(self, node: Node) -> Term:
        if (term := self._terms.get(node)) is None:
            term, args = node.symbol.term, [self._term(arg) for arg in node.args]
            if type(term) is Var:
                term = applied(term.name, args)
            elif type(term) is Compound or type(term) is Object:
                while node.symbol.theory and len(args) > 2:
                    args[-2:] = [with_args(term, args[-2:])]
                term = with_args(term, args)
            self._terms[node] = term
        return term

    def bind(self, variable: Symbol, body: Node) -> None:
        self._bindings[variable] = body
        self.bound |= variable.variable
        self._resolved = {}

    def mark(self) -> tuple[int, int]:
        return len(self._bindings), self._fresh_used

    def undo(self, mark: tuple[int, int]) -> None:
        count, self._fresh_used = mark
        while len(self._bindings) > count:
            self.bound ^= self._bindings.popitem()[0].variable
            self._resolved = {}

    def resolve(self, node: Node) -> Node:
        if not node.variables & self.bound:
            return node
        if (result := self._resolved.get(node)) is None:
            args = [self.resolve(arg) for arg in node.args]
            if node.symbol.variable & self.bound:
                self.spend()
                result = self.resolve(self._bindings[node.symbol])
                if args:
                    result = self.replace(result, {self.parameter(i): arg for i, arg in enumerate(args)})
            else:
                result = self.make(node.symbol, args)
            self._resolved[node] = result
        return result

    def replace(self, node: Node, done: dict[Node, Node]) -> Node:
        """The node with its bound names replaced as `done` says, which also remembers the work so far."""
        if not node.names:
            return node
        if node not in done:
            done[node] = self.make(node.symbol, [self.replace(arg, done) for arg in node.args])
        return done[node]


class Clash(Exception):
    """This branch has no unifier."""


Step = Callable[[Node, Node], Iterable[Pair] | None]
"""Solves a pair that leaves no choice, and gives the pairs that follow from it. None if it must wait."""
Branch = Callable[[list[Pair], Sequence[Pair]], Iterator[list[Pair]] | None]
"""From the waiting pairs and those not yet seen, the pairs of each branch. None if there is no choice."""


def search(store: Store, pairs: list[Pair], step: Step, branch: Branch, switch: str) -> Iterator[list[Pair]]:
    """Stops at each solution, which is in the store, with the pairs that still wait."""
    choices = [(store.mark(), iter([pairs]))]
    while choices:
        mark, branches = choices[-1]
        store.undo(mark)
        if (goals := next(branches, None)) is None:
            choices.pop()
            continue
        try:
            waiting, further = _propagate(store, deque(goals), step, branch, switch)
        except Clash:
            continue
        if further is None:
            yield waiting
        else:
            choices.append((store.mark(), further))


def _propagate(
    store: Store, queue: deque[Pair], step: Step, branch: Branch, switch: str
) -> tuple[list[Pair], Iterator[list[Pair]] | None]:
    postponing = store.context.enabled(switch)
    while True:
        waiting: list[Pair] = []
        unseen: list[Pair] = []
        before, halted = store.bound, False
        store.spend(len(queue) >> 2)
        while queue:
            store.spend()
            left, right = queue.popleft()
            left, right = store.resolve(left), store.resolve(right)
            if left is right:
                continue
            if not left.variables | right.variables:
                raise Clash
            if halted and (left.symbol.variable or right.symbol.variable or left.symbol.theory):
                unseen.append((left, right))
            elif (parts := step(left, right)) is None:
                if not waiting:
                    before = store.bound
                waiting.append((left, right))
                # With the switch off, only rigid pairs are taken apart once there is a choice to make.
                halted = not postponing and not (left.symbol.variable and right.symbol.variable)
            else:
                queue.extendleft(reversed([*parts]))
                if waiting and postponing:
                    store.context.fire(switch)
        if halted or not waiting or store.bound == before:
            return waiting, branch(waiting, unseen)
        queue += waiting


def decomposed(left: Node, right: Node) -> Iterable[Pair]:
    if left.symbol is not right.symbol:
        raise Clash
    return zip(left.args, right.args, strict=True)
