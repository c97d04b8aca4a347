"""The interface that every generator is written against, and its seeded driver."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Choices(ABC):
    """A source of decisions. Shrinking moves each towards 0, False or the first option: the simplest.

    A generator must end when every decision is the simplest, and depend on nothing but its decisions:
    in particular, not on the order of a set.
    """

    @abstractmethod
    def below(self, bound: int) -> int:
        """An integer from 0 up to, but excluding, `bound`."""

    @abstractmethod
    def chance(self, probability: float) -> bool:
        """True with this probability."""

    def between(self, low: int, high: int) -> int:
        """An integer from `low` to `high`, both included."""
        return low + self.below(high - low + 1)

    def pick(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def weighted(self, options: Sequence[tuple[int, T]]) -> T:
        """One of the `(weight, option)` pairs' options. A weight of 0 rules its option out."""
        ticket = self.below(sum([weight for weight, _ in options]))
        for weight, option in options:
            ticket -= weight
            if ticket < 0:
                return option
        raise ValueError("no option has a positive weight")

    def many(self, make: Callable[[], T], least: int, most: int, more: float = 0.7) -> list[T]:
        """A list that grows by one decision an item, so that the shrinker can delete any of them."""
        items = [make() for _ in range(least)]
        while len(items) < most and self.chance(more):
            items.append(make())
        return items

    def shuffled(self, items: Sequence[T]) -> list[T]:
        rest = list(items)
        return [rest.pop(self.below(len(rest))) for _ in items]


class SeededChoices(Choices):
    """Decisions from `random.Random`: fast, and the same for the same seed on every Python version."""

    def __init__(self, seed: int | str) -> None:
        self._generator = random.Random(seed)
        self._random = self._generator.random

    def below(self, bound: int) -> int:
        if bound > 1 << 32:
            return self._generator.getrandbits(bound.bit_length() + 16) % bound
        return int(self._random() * bound)

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]


def swarm(choices: Choices, features: Sequence[str]) -> frozenset[str]:
    """A random subset of the features. Rare combinations turn up when the common constructs are left out."""
    density = choices.pick((0.3, 0.5, 0.7, 0.7, 0.9))
    return frozenset([feature for feature in features if choices.chance(density)])
