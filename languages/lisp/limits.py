"""What every built-in engine and tier counts, and where it stops.

One unit of fuel pays for a call of a closure (once its arguments are evaluated), a use of a macro (before its
body runs), or a pass through the body of a `while` (once its test has held). With `fuel=N`, N units can be
spent, and the next ends the run. Nothing else costs fuel.

The depth is the number of closure calls and macro uses under way. A macro use lasts until its expansion has
been evaluated. Fuel is charged before depth is checked.
"""

from twinrun.languages.outcome import LimitReached

MAX_DEPTH = 20_000
"""This many calls may be under way at once."""

_MAX_WALK = 20_000_000


def max_walk(fuel: int | None) -> int:
    """The most pairs that one printing, comparison or quasiquote visits.

    A pair that is shared counts each time, so forty pairs can be too many.
    """
    return _MAX_WALK if fuel is None else min(_MAX_WALK, 10_000 + 10 * fuel)


def out_of_fuel() -> LimitReached:
    return LimitReached("fuel", "out of fuel")


def too_deep() -> LimitReached:
    """Also for forms or templates that a program nests deeper than an engine can follow."""
    return LimitReached("depth", f"recursion is too deep: at most {MAX_DEPTH:,} calls may be under way")


def cyclic() -> LimitReached:
    """For a cycle that is printed, compared with another, returned by a macro, or used as a list."""
    return LimitReached("cycle", "the structure is cyclic")


def too_large() -> LimitReached:
    return LimitReached("size", "the structure is too large to print, compare or copy")
