"""The Hypothesis driver for generators.

It draws from Hypothesis's choice sequence directly. Through `st.composite`, a decision costs over twice as
much, and four cases in five are the one before with a single decision copied over another. But the choice
sequence is internal to Hypothesis, so `st.composite` takes over in a version where it has changed.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

from hypothesis import strategies as st

from twinrun.generators.choices import Choices

if TYPE_CHECKING:
    from hypothesis.internal.conjecture.data import ConjectureData

T = TypeVar("T")

# Hypothesis mixes in integers of 100 and more that it finds in whatever modules happen to be imported.
# Drawing only below that keeps a seed's cases the same in every process.
_BASE = 100


class _DigitChoices(Choices):
    @abstractmethod
    def _digit(self, bound: int) -> int:
        """`below`, for a bound from 2 to `_BASE`."""

    def below(self, bound: int) -> int:
        if bound <= 1:
            return 0
        if bound <= _BASE:
            return self._digit(bound)
        if bound <= _BASE * _BASE:
            # Two even digits, so that few draws wrap round.
            low = int(bound**0.5)
            return (self.below(min(_BASE, -(-bound // low))) * low + self.below(low)) % bound
        return (self.below(-(-bound // _BASE)) * _BASE + self.below(_BASE)) % bound


class _DirectChoices(_DigitChoices):
    def __init__(self, data: ConjectureData) -> None:
        self._data = data
        self._spans = 0

    def _digit(self, bound: int) -> int:
        return self._data.draw_integer(0, bound - 1)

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


class _PublicChoices(_DigitChoices):
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw

    def _digit(self, bound: int) -> int:
        return self._draw(st.integers(0, bound - 1))

    def chance(self, probability: float) -> bool:
        if not 0 < probability < 1:
            return probability >= 1
        # The high tickets win, so that shrinking leads to False.
        tickets = _BASE * _BASE
        return self.below(tickets) >= min(max(1, round(tickets * (1 - probability))), tickets - 1)


def _direct(generate: Callable[[Choices], T]) -> st.SearchStrategy[T]:
    class Generated(st.SearchStrategy[Any]):
        def do_draw(self, data: ConjectureData) -> T:
            return generate(_DirectChoices(data))

        def __repr__(self) -> str:
            return "cases()"

    return Generated()


def _public(generate: Callable[[Choices], T]) -> st.SearchStrategy[T]:
    @st.composite
    def cases(draw: st.DrawFn) -> T:
        return generate(_PublicChoices(draw))

    return cases()


@cache
def _can_draw_directly() -> bool:
    """Replays known decisions through every internal that `_direct` uses. Any failure means no."""
    with suppress(Exception):
        from hypothesis.errors import StopTest
        from hypothesis.internal.conjecture.data import ConjectureData

        lists = _direct(lambda choices: choices.many(lambda: choices.below(10), 0, 3))
        with suppress(StopTest):
            return ConjectureData.for_choices((True, 9, True, 0, False)).draw(lists) == [9, 0]
    return False


def strategy_of(generate: Callable[[Choices], T]) -> st.SearchStrategy[T]:
    """The values of a generator, as a strategy."""
    return _direct(generate) if _can_draw_directly() else _public(generate)
