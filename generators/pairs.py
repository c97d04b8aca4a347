"""Which construct stands in which position of which other, against all that a syntax allows."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from types import NoneType
from typing import Any, Generic, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from twinrun.generators.choices import Choices, SeededChoices, swarm
from twinrun.languages.tree import field_names

Case = TypeVar("Case")
Generate = Callable[[Choices, frozenset[str], int], Case]

NOTHING = "nothing"
"""Stands where an optional part is absent, or a list is empty."""

_SAMPLE = 100


class Pair(NamedTuple):
    parent: str
    position: str
    child: str

    def __str__(self) -> str:
        return f"{self.child} as {self.position} of {self.parent}"


def node_classes(root: type) -> list[type]:
    """Every class of node that the type hints allow under the root."""
    found = [root]
    for kind in found:
        for hint in _hints(kind).values():
            found += [part for part in _members(hint) if is_dataclass(part) and part not in found]
    return found


def value_classes(root: type) -> list[type]:
    """The other classes that they name."""
    hints = [hint for kind in node_classes(root) for hint in _hints(kind).values()]
    return [part for hint in hints for part in _members(hint) if not is_dataclass(part)]


def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {name: hints[name] for name in field_names(kind) or ()}


def _members(hint: Any) -> list[type]:
    if arguments := get_args(hint):
        return list(dict.fromkeys([member for argument in arguments for member in _members(argument)]))
    return [hint] if isinstance(hint, type) else []


class TreeSyntax:
    """The pairs of a tree of dataclasses, read off its type hints.

    `variants` splits a class by a field, as in `{Binary: ("operator", "+-*")}`. Classes from other
    modules than the root's, such as an embedded language's, are passed over.
    """

    def __init__(self, root: type, variants: Mapping[type, tuple[str, Sequence[Any]]] | None = None) -> None:
        self._variants = variants or {}
        self._classes = [kind for kind in node_classes(root) if kind.__module__ == root.__module__]
        self._positions = {
            kind: {name: hint for name, hint in _hints(kind).items() if self._children(hint)}
            for kind in self._classes
        }

    def possible(self) -> Iterator[Pair]:
        for kind, positions in self._positions.items():
            for position, hint in positions.items():
                optional = get_origin(hint) is tuple or NoneType in get_args(hint)
                for parent in self._labels(kind):
                    for child in self._children(hint) + [NOTHING] * optional:
                        yield Pair(parent, position, child)

    def found(self, tree: object) -> Iterator[Pair]:
        labelled = [(tree, self.label(tree))]
        for node, parent in labelled:
            for position in self._positions.get(type(node), ()):
                part = getattr(node, position)
                if type(part) is tuple and part and type(part[0]) is tuple:
                    part = sum(part, ())
                for child in (part or (None,)) if type(part) is tuple else (part,):
                    labelled.append((child, label := self.label(child)))
                    yield Pair(parent, position, label)

    def label(self, node: object) -> str:
        if (variant := self._variants.get(type(node))) is not None:
            return f"{type(node).__name__} {getattr(node, variant[0])}"
        return NOTHING if node is None else type(node).__name__

    def _labels(self, kind: type) -> list[str]:
        if kind in self._variants:
            return [f"{kind.__name__} {value}" for value in self._variants[kind][1]]
        return [kind.__name__]

    def _children(self, hint: Any) -> list[str]:
        return [label for kind in _members(hint) if kind in self._classes for label in self._labels(kind)]


@dataclass(frozen=True)
class Pairs(Generic[Case]):
    possible: Callable[[], Iterable[Pair]]
    """From the syntax, never from what a generator makes."""
    found: Callable[[Case], Iterable[Pair]]
    refused: Callable[[Pair], bool] = lambda pair: False
    """No valid program has it."""

    @cached_property
    def goals(self) -> dict[Pair, str]:
        return {pair: str(pair) for pair in self.possible() if not self.refused(pair)}

    def names(self) -> Iterable[str]:
        return self.goals.values()

    def reached(self, case: Case) -> list[str]:
        return [name for pair in set(self.found(case)) if (name := self.goals.get(pair))]


@dataclass(frozen=True)
class Steering(Generic[Case]):
    """A generator that puts rare pairs into a share of another's cases."""

    plain: Generate[Case]
    pairs: Pairs[Case]
    plant: Callable[[Choices, frozenset[str], Case, Sequence[Pair]], Case]
    """The case with these pairs at work in it."""
    needs: Callable[[Pair], frozenset[str]]
    """The features that `plant` brings in for a pair."""
    features: Sequence[str]
    features_of: Callable[[Case], frozenset[str]]
    share: float
    at_once: int

    @cached_property
    def _rare(self) -> list[tuple[Pair, frozenset[str]]]:
        """Those that a fixed sample lacks, so that a case depends on its own choices alone."""
        common: set[Pair] = set()
        for choices in map(SeededChoices, range(_SAMPLE)):
            common.update(self.pairs.found(self.plain(choices, swarm(choices, self.features), 1)))
        return [(pair, self.needs(pair)) for pair in self.pairs.goals if pair not in common]

    def __call__(self, choices: Choices, features: frozenset[str], scale: int) -> Case:
        case = self.plain(choices, features, scale)
        if not choices.chance(self.share):
            return case
        # A pair that needs more features is allowed in fewer cases, so it gets more tickets in those.
        tickets = [pair for pair, needs in self._rare if needs <= features for _ in range(1 + len(needs))]
        if not tickets:
            return case
        wanted = choices.many(lambda: choices.pick(tickets), 1, self.at_once, 0.95)
        steered = self.plant(choices, features, case, wanted)
        return steered if self.features_of(steered) <= features else case
