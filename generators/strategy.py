"""The Hypothesis driver for generators.

It draws from Hypothesis's choice sequence directly. Through `st.composite`, a decision costs over twice as
much, and four cases in five are the one before with a single decision copied over another.
"""

from collections.abc import Callable
from typing import TypeVar

from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.strategies import SearchStrategy

from twinrun.generators.choices import Choices

T = TypeVar("T")

# Hypothesis mixes in integers of 100 and more that it finds in whatever modules happen to be imported.
# Drawing only below that keeps a seed's cases the same in every process.
_BASE = 100


class _DrawnChoices(Choices):
    def __init__(self, data: ConjectureData) -> None:
        self._data = data
        self._spans = 0

    def below(self, bound: int) -> int:
        if bound <= 1:
            return 0
        if bound <= _BASE:
            return self._data.draw_integer(0, bound - 1)
        if bound <= _BASE * _BASE:
            # Two even digits, so that few draws wrap round.
            low = int(bound**0.5)
            return (self.below(min(_BASE, -(-bound // low))) * low + self.below(low)) % bound
        return (self.below(-(-bound // _BASE)) * _BASE + self.below(_BASE)) % bound

    def chance(self, probability: float) -> bool:
        return probability >= 1 or (probability > 0 and self._data.draw_boolean(probability))

    def many(self, make: Callable[[], T], least: int, most: int, more: float = 0.7) -> list[T]:
        items: list[T] = []
        going = True
        while going and len(items) < max(least, most):
            # A span lets the shrinker delete the item whole. A label of its own keeps it from being copied.
            self._spans += 1
            self._data.start_span(self._spans)
            if going := len(items) < least or self.chance(more):
                items.append(make())
            self._data.stop_span()
        return items


class _Generated(SearchStrategy[T]):
    def __init__(self, generate: Callable[[Choices], T]) -> None:
        super().__init__()
        self._generate = generate

    def do_draw(self, data: ConjectureData) -> T:
        return self._generate(_DrawnChoices(data))

    def __repr__(self) -> str:
        return "cases()"


def strategy_of(generate: Callable[[Choices], T]) -> SearchStrategy[T]:
    """The values of a generator, as a strategy."""
    return _Generated(generate)
