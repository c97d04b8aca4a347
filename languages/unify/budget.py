"""The limit on a search. Extended problems can explode or never end, so it holds even without fuel."""

from collections.abc import Iterator
from contextlib import contextmanager

from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached

DEFAULT_FUEL = 4_000_000
_FUEL_A_STEP = 4  # A step of a search takes several times as long as one of Robinson's algorithm.


class Budget:
    """Whatever a solver builds or visits is paid for here, which bounds its memory as well as its time."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._fuel = DEFAULT_FUEL if context.fuel is None else context.fuel

    def spend(self, steps: int = 1) -> None:
        self.context.work += steps * _FUEL_A_STEP
        if self.context.work > self._fuel:
            raise LimitReached("fuel", f"the search did not end within {self._fuel:,} units of fuel")


@contextmanager
def limited(context: Context) -> Iterator[Budget]:
    try:
        yield Budget(context)
    except RecursionError:
        raise LimitReached("depth", "the search met terms that are nested too deeply") from None
