"""The two limits on a run: passes through loops, and the size of a variable."""

from twinrun.languages.outcome import LimitReached

MAX_BITS = 1 << 20
_ALWAYS_ALLOWED_BITS = 14_000  # Holds any literal, and stays within the digits that Python's json reads.


def most_bits(fuel: int | None) -> int:
    """A run with little fuel must be cheap, so it gets shorter integers too."""
    return MAX_BITS if fuel is None else min(MAX_BITS, max(_ALWAYS_ALLOWED_BITS, fuel))


def too_many_passes(fuel: int | None) -> LimitReached:
    return LimitReached("fuel", f"the loops made more than {fuel} passes")


def too_large(name: str, fuel: int | None) -> LimitReached:
    return LimitReached("integer size", f"{name} grew beyond {most_bits(fuel)} bits")
