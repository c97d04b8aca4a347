"""The term graph, in which equal subterms are one node.

Equal terms stay equal under every substitution, so treating them as already unified loses no unifier.
"""

from collections.abc import Hashable, Iterator, Sequence

from twinrun.languages.context import Context
from twinrun.languages.unify.syntax import Compound, Object, Structure, Term, Var


class TermGraph:
    """Nodes are indices into these lists, which only grow. Two nodes clash if their labels differ."""

    def __init__(self, context: Context) -> None:
        self.terms: list[Term] = []
        self.labels: list[Hashable] = []
        """None for a variable."""
        self.children: list[tuple[int, ...]] = []
        self.variables: dict[str, int] = {}
        self._known: dict[tuple[Hashable, tuple[int, ...]], int] = {}
        self._sharing = context.enabled("sharing")
        self._context = context

    def add(self, terms: Sequence[Term]) -> list[int]:
        """The node of each term. Arguments are added before the structure that holds them."""
        variables = self.variables
        suspended: list[tuple[Structure, Iterator[Term], list[int]]] = []
        rest = iter(terms)
        nodes: list[int] = []
        while True:
            for term in rest:
                if type(term) is Var:
                    if (node := variables.get(term.name)) is None:
                        node = variables[term.name] = self._new(term, None, ())
                elif type(term) is Compound or type(term) is Object:
                    suspended.append((term, rest, nodes))
                    rest, nodes = iter(term.args), []
                    break
                else:
                    node = self._shared(term, (type(term), term.value), ())
                nodes.append(node)
            else:
                if not suspended:
                    return nodes
                args = nodes
                term, rest, nodes = suspended.pop()
                if type(term) is Compound:
                    nodes.append(self._shared(term, (term.name, len(args)), tuple(args)))
                else:
                    fields = sorted(zip(term.keys, args, strict=True))
                    nodes.append(self._shared(term, frozenset(term.keys), tuple([arg for _, arg in fields])))

    def _shared(self, term: Term, label: Hashable, children: tuple[int, ...]) -> int:
        if self._sharing:
            node = len(self.terms)
            if (known := self._known.setdefault((label, children), node)) != node:
                self._context.fire("sharing")
                return known
        return self._new(term, label, children)

    def _new(self, term: Term, label: Hashable, children: tuple[int, ...]) -> int:
        self.terms.append(term)
        self.labels.append(label)
        self.children.append(children)
        return len(self.terms) - 1
