"""Runs a program on the optimized Lisp engine, and requires the reference's outcome."""

from lisp_engines import read

from twinrun.builtin.lisp import LANGUAGE
from twinrun.languages.context import Context

FUEL = 100_000


def checked(text, tier, without=(), fuel=FUEL):
    """The outcome, whose bits, globals, fuel and message are the reference's, and what fired."""
    case, context = read(text), Context(frozenset(without), tier, fuel)
    actual = LANGUAGE.optimized(case, context)
    assert actual == LANGUAGE.reference(case, Context(fuel=fuel))
    return actual, context.fired
