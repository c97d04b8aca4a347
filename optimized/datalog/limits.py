"""The limits of an evaluation, and the meter that counts its work against them."""

import sys

from twinrun.languages.outcome import LimitReached

MAX_PYTHON_ROWS = 10_000_000
MAX_NATIVE_ROWS = 100_000_000
MAX_NATIVE_BYTES = 4 << 30
MAX_SYMBOL_LENGTH = 1_000_000
NATIVE_DISCOUNT = 32
"""So many steps of machine code take one unit of fuel."""

_CHECK_INTERVAL = 1 << 20


class Outgrown(Exception):
    """The stratum has done enough work to pay for a faster back end."""


class Meter:
    """Work is one for each lookup, and one for each row or number that it finds.

    A back end subtracts its work from `left`, and calls `settle` when that is negative.
    """

    __slots__ = ("_fuel", "_handover", "_mark", "left")

    def __init__(self, fuel: int | None) -> None:
        self._fuel = sys.maxsize if fuel is None else fuel
        self._handover = sys.maxsize
        self._mark = self.left = 0

    @property
    def work(self) -> int:
        return self._mark - self.left

    def allow(self, work: int | None) -> None:
        """Raise `Outgrown` after this much more."""
        self._handover = sys.maxsize if work is None else self.work + work
        self.settle()

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            self.settle()

    def charge_native(self, work: int) -> None:
        """Fuel is there to bound time, so work in machine code takes only a share of it."""
        self.left -= work
        self._fuel += work * (NATIVE_DISCOUNT - 1) // NATIVE_DISCOUNT

    def settle(self, rows: int = 0) -> None:
        """`rows` is the number that the running plan holds, and has not yet added to their relation."""
        work = self.work
        if work > self._fuel:
            raise LimitReached("rows", f"gave up after looking at {work} rows")
        if work > self._handover:
            raise Outgrown
        check_rows(rows, MAX_PYTHON_ROWS)
        self._mark = min(self._fuel, self._handover, work + _CHECK_INTERVAL)
        self.left = self._mark - work


def check_rows(rows: int, most: int) -> None:
    if rows > most:
        raise LimitReached("rows", f"a relation has more than {most} rows")
