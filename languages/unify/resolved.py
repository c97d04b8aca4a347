"""Answers as shared graphs, on which they are compared and from which they are printed.

Written out as trees, the terms of a unifier can be exponentially large.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from twinrun.languages.unify.syntax import Answer, Compound, Object, Term, Var

_ALWAYS_RESOLVED = 20_000
_GROWTH_ALLOWED = 8
_UNFINISHED = -1

Node = tuple[Hashable, tuple[int, ...]]
"""A label and the indices of the children. An unbound variable has no label, and its own index as child."""


class CyclicBindings(Exception):
    """Following the bindings of the variable `args[0]` leads back to it."""


@dataclass(frozen=True, slots=True)
class Resolved:
    """Terms with all bindings followed to the end, and each distinct subterm stored once.

    Nodes are numbered as they are first finished and variables lose their names, so two lists of terms
    differ only by a renaming exactly when their `nodes` and `roots` are equal.
    """

    nodes: list[Node]
    roots: list[int]
    origins: list[Term]
    """For each node, a term that it came from."""

    def is_renaming_of(self, other: "Resolved") -> bool:
        return self.roots == other.roots and self.nodes == other.nodes

    def is_instance_of(self, general: "Resolved") -> bool:
        image: dict[int, int] = {}
        pending = list(zip(general.roots, self.roots, strict=True))
        while pending:
            pattern, node = pending.pop()
            if pattern in image:
                if image[pattern] != node:
                    return False
                continue
            image[pattern] = node
            (label, children), (own_label, own_children) = general.nodes[pattern], self.nodes[node]
            if label is not None:
                if label != own_label or len(children) != len(own_children):
                    return False
                pending += zip(children, own_children, strict=True)
        return True

    def written_size(self, most: int) -> int:
        """How many nodes the terms have as trees. Counts above `most` are not exact."""
        sizes: list[int] = []
        for label, children in self.nodes:
            size = 1
            if label is not None:
                for child in children:
                    size += sizes[child]
            sizes.append(size if size <= most else most + 1)
        return sum([sizes[root] for root in self.roots])


def resolve(terms: Sequence[Term], bindings: Mapping[str, Term]) -> Resolved:
    """Apply the bindings to the terms, in linear time. `X = X` binds nothing."""
    numbers: dict[Node, int] = {}
    origins: list[Term] = []
    seen: dict[str | int, int] = {}  # by a variable's name, or a structure's identity
    suspended: list[tuple[Var | Compound | Object, Iterator[Term], list[int]]] = []
    rest = iter(terms)
    done: list[int] = []
    while True:
        for term in rest:
            if type(term) is Var:
                if (number := seen.get(term.name)) is None:
                    bound = bindings.get(term.name, term)
                    if type(bound) is not Var or bound.name != term.name:
                        seen[term.name] = _UNFINISHED
                        suspended.append((term, rest, done))
                        rest, done = iter((bound,)), []
                        break
                    number = seen[term.name] = numbers[None, (len(origins),)] = len(origins)
                    origins.append(term)
                elif number == _UNFINISHED:
                    raise CyclicBindings(term.name)
            elif type(term) is Compound or type(term) is Object:
                if (number := seen.get(id(term))) is None:
                    suspended.append((term, rest, done))
                    rest, done = iter(term.args if isinstance(term, Compound) else _by_key(term)), []
                    break
            elif (number := numbers.setdefault(((type(term), term.value), ()), len(origins))) == len(origins):
                origins.append(term)
            done.append(number)
        else:
            if not suspended:
                return Resolved(list(numbers), done, origins)
            children = done
            parent, rest, done = suspended.pop()
            if type(parent) is Var:
                number = seen[parent.name] = children[0]
            else:
                label = parent.name if isinstance(parent, Compound) else frozenset(parent.keys)
                number = seen[id(parent)] = numbers.setdefault((label, tuple(children)), len(origins))
                if number == len(origins):
                    origins.append(parent)
            done.append(number)


def _by_key(term: Object) -> list[Term]:
    values = dict(zip(term.keys, term.args, strict=True))
    return [values[key] for key in sorted(values)]


def values_of(variables: Sequence[str], bindings: Mapping[str, Term]) -> Resolved:
    return resolve(list(map(Var, variables)), bindings)


def normal_bindings(answer: Answer) -> Mapping[str, Term]:
    """The same bindings whichever engine found them: resolved if that is small, and else triangular."""
    bindings = answer.bindings or {}
    try:
        graph = values_of(answer.variables, bindings)
    except CyclicBindings:
        return bindings
    names = dict(zip(graph.roots, answer.variables, strict=True))
    allowed = _ALWAYS_RESOLVED + _GROWTH_ALLOWED * (len(graph.nodes) + len(graph.roots))
    triangular = graph.written_size(allowed) > allowed

    definitions: list[Term] = []
    mentions: list[Term] = []
    for number, ((label, children), term) in enumerate(zip(graph.nodes, graph.origins, strict=True)):
        if label is None:
            term = Var(names[number]) if number in names else term
        elif isinstance(term, Compound):
            term = Compound(term.name, tuple([mentions[child] for child in children]))
        elif isinstance(term, Object):
            term = Object(tuple(sorted(term.keys)), tuple([mentions[child] for child in children]))
        definitions.append(term)
        mentions.append(Var(names[number]) if triangular and children and number in names else term)
    return {
        name: definitions[root] if names[root] == name else mentions[root]
        for name, root in zip(answer.variables, graph.roots, strict=True)
        if names[root] != name or graph.nodes[root][0] is not None
    }
