"""Unification modulo commutativity and AC, on flattened and sorted terms.

An argument that both sides have can be cancelled, since neither theory equates f(s, t) with f(s, u) unless
it equates t with u. An argument that is no variable stands for exactly one summand, with its own symbol on
top, so a choice that gives it more, or joins it to a different symbol, is pruned before it is built.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from operator import ge, le

from twinrun.languages.unify.budget import Budget
from twinrun.languages.unify.extended import ExtendedProblem, Unifier
from twinrun.languages.unify.syntax import Var
from twinrun.optimized.unify.search import Clash, Node, Pair, Store, Symbol, decomposed, search

_Row = tuple[int, ...]
_Values = tuple[Node, ...]


def solve(problem: ExtendedProblem, budget: Budget) -> list[Unifier]:
    store = Store(problem, budget)
    solver = _Solver(store)
    pairs = [(store.add(equation.left), store.add(equation.right)) for equation in problem.equations]
    variables = [store.add(Var(name)) for name in problem.variables]
    found: dict[_Values, None] = {}
    for _ in search(store, pairs, solver.step, solver.branch, "forced-first"):
        store.spend(len(variables))
        found[tuple([store.resolve(variable) for variable in variables])] = None
    return [
        Unifier(dict(zip(problem.variables, map(store.term, values), strict=True)))
        for values in _minimal(store, list(found))
    ]


def _cancelled(left: Node, right: Node) -> tuple[Counter[Node], Counter[Node]]:
    lefts, rights = Counter(left.args), Counter(right.args)
    return lefts - rights, rights - lefts


class _Solver:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._cancelling = store.context.enabled("cancellation")
        self._pruning = store.context.enabled("early-pruning")

    def step(self, left: Node, right: Node) -> Iterable[Pair] | None:
        store = self._store
        if right.symbol.variable:
            left, right = right, left
        symbol = left.symbol
        if symbol.variable:
            if symbol.variable & right.variables:
                raise Clash
            store.bind(symbol, right)
            return ()
        if not symbol.theory or symbol is not right.symbol:
            return decomposed(left, right)
        store.spend(len(left.args) + len(right.args))
        lefts, rights = [list(side.elements()) for side in _cancelled(left, right)]
        if symbol.theory == "commutative":
            if len(lefts) == 2 or not self._cancelling:
                return None
            store.context.fire("cancellation")
            return [(lefts[0], rights[0])]
        if not lefts or not rights:
            raise Clash
        if len(lefts) == 1 or len(rights) == 1:
            return [(store.make(symbol, lefts), store.make(symbol, rights))]
        return None

    def branch(self, waiting: list[Pair], unseen: Sequence[Pair]) -> Iterator[list[Pair]] | None:
        if not waiting:
            return None
        left, right = chosen = min(waiting, key=lambda pair: len(pair[0].args) * len(pair[1].args))
        rest = [*[pair for pair in waiting if pair is not chosen], *unseen]
        if left.symbol.theory == "ac":
            return (parts + rest for parts in self._sums(left, right))
        return ([*zip(left.args, order, strict=True), *rest] for order in (right.args, right.args[::-1]))

    def _sums(self, left: Node, right: Node) -> Iterator[list[Pair]]:
        store = self._store
        lefts, rights = _cancelled(left, right)
        terms = [*lefts, *rights]
        basis = self._basis(terms, [*lefts.values(), *[-count for count in rights.values()]])
        for rows in self._covers(terms, basis):
            store.spend(len(rows) * len(terms) >> 2)
            fresh = [store.fresh() for _ in rows]
            sums = [
                [new for new, row in zip(fresh, rows, strict=True) for _ in range(row[index])]
                for index in range(len(terms))
            ]
            yield [(term, store.make(left.symbol, parts)) for term, parts in zip(terms, sums, strict=True)]

    def _basis(self, terms: list[Node], factors: list[int]) -> list[_Row]:
        """The minimal solutions of factors·x = 0, by Fortenbacher's completion: always step towards zero."""
        basis: list[_Row] = []
        level = {(0,) * len(terms): 0}
        while level:
            grown: dict[_Row, int] = {}
            for row, defect in level.items():
                self._store.spend(len(row))
                rigid = [
                    term for term, count in zip(terms, row, strict=True) if count and not term.symbol.variable
                ]
                for index, factor in enumerate(factors):
                    if (factor > 0) == (defect > 0):
                        continue
                    if self._pruning and rigid and self._clashes(terms[index], rigid):
                        self._store.context.fire("early-pruning")
                        continue
                    self._store.spend(1 + (len(row) + len(basis) >> 2))
                    larger = (*row[:index], row[index] + 1, *row[index + 1 :])
                    if not any([all(map(ge, larger, smaller)) for smaller in basis]):
                        grown[larger] = defect + factor
            basis += [row for row, defect in grown.items() if not defect]
            level = {row: defect for row, defect in grown.items() if defect}
        return basis

    @staticmethod
    def _clashes(term: Node, rigid: list[Node]) -> bool:
        """Whether a summand that is each of the rigid terms cannot be this term as well."""
        if term.symbol.variable:
            return False
        return term in rigid or term.symbol is not rigid[0].symbol or not term.variables | rigid[0].variables

    def _covers(self, terms: list[Node], basis: list[_Row]) -> Iterator[tuple[_Row, ...]]:
        """The subsets of the basis that give each term a summand, and a rigid term no more than one."""
        everything = (1 << len(terms)) - 1
        rigid = sum([1 << index for index, term in enumerate(terms) if not term.symbol.variable])
        reach = [sum([1 << index for index, count in enumerate(row) if count]) for row in basis]
        later = [0] * (len(basis) + 1)
        for index in reversed(range(len(basis))):
            later[index] = later[index + 1] | reach[index]
        pending: list[tuple[int, int, tuple[_Row, ...]]] = [(0, 0, ())]
        while pending:
            index, covered, rows = pending.pop()
            self._store.spend(1 + (len(rows) >> 4))
            if covered | later[index] != everything:
                continue
            if index == len(basis):
                yield rows
                continue
            pending.append((index + 1, covered, rows))
            if not covered & reach[index] & rigid:
                pending.append((index + 1, covered | reach[index], (*rows, basis[index])))


def _minimal(store: Store, found: list[_Values]) -> list[_Values]:
    """Drop each unifier that is an instance of another.

    An instance is nowhere smaller, and each of its variables is wherever some variable of the other is.
    """
    kept = {values: [node.size for node in values] for values in found}
    places = {values: _places(store, values) for values in found} if len(found) > 1 else {}
    for general, sources in places.items():
        if general not in kept or not sources:
            continue
        store.spend(len(kept) >> 1)
        for other in [other for other, sizes in kept.items() if all(map(le, kept[general], sizes))]:
            store.spend()
            if (
                other is not general
                and all(any(not source & ~place for source in sources) for place in places[other])
                and _matches(store, list(zip(general, other, strict=True)))
            ):
                del kept[other]
    return list(kept)


def _places(store: Store, values: _Values) -> set[int]:
    """For each variable in the values, the set of those that it is in."""
    places: dict[int, int] = {}
    for index, node in enumerate(values):
        rest = node.variables
        store.spend(rest.bit_count())
        while rest:
            variable = rest & -rest
            places[variable] = places.get(variable, 0) | 1 << index
            rest ^= variable
    return set(places.values())


def _matches(store: Store, goals: list[Pair]) -> bool:
    states: list[tuple[list[Pair], dict[Node, Node]]] = [(goals[::-1], {})]
    while states:
        pairs, image = states.pop()
        while pairs:
            store.spend()
            pattern, node = pairs.pop()
            symbol = pattern.symbol
            if symbol.variable or not pattern.variables:
                if (image.setdefault(pattern, node) if symbol.variable else pattern) is not node:
                    break
            elif symbol is not node.symbol or pattern.size > node.size:
                break
            elif symbol.theory:
                for parts in _shares(store, symbol, pattern, node, image):
                    store.spend(1 + (len(pairs) + len(image) >> 3))
                    states.append((pairs + parts, dict(image)))
                break
            else:
                pairs += zip(pattern.args, node.args, strict=True)
        else:
            return True
    return False


def _shares(
    store: Store, symbol: Symbol, pattern: Node, node: Node, image: dict[Node, Node]
) -> Iterator[list[Pair]]:
    """The ways to match one argument of the pattern, the most constrained, and then the others."""
    if symbol.theory == "commutative":
        yield from [list(zip(pattern.args, order, strict=True)) for order in (node.args, node.args[::-1])]
        return
    first, *others = sorted(pattern.args, key=lambda arg: (arg not in image, arg.symbol.variable != 0))
    counts = Counter(node.args)
    shares: Iterable[Counter[Node]]
    if (known := image.get(first)) is not None:
        shares = [Counter(known.args if known.symbol is symbol else [known])]
    elif first.symbol.variable:
        most = [range(count // pattern.args.count(first) + 1) for count in counts.values()]
        shares = (Counter(dict(zip(counts, numbers, strict=True))) for numbers in product(*most))
    else:
        shares = [Counter([arg]) for arg in counts if arg.symbol is first.symbol]
    for share in shares:
        store.spend(2)
        if 0 < share.total() <= len(node.args) - len(others) and share <= counts:
            rest = store.make(symbol, list((counts - share).elements()))
            yield [(store.make(symbol, others), rest), (first, store.make(symbol, list(share.elements())))]
