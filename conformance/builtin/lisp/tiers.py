"""Forced thresholds, with which small programs reach every part of the optimized engine."""

from twinrun.model.language import Tier
from twinrun.optimized.lisp import GC, HOT, INTERPRETER, JIT

TIERS = (
    Tier(INTERPRETER, "nothing is compiled", every=4),
    Tier(JIT, "closures and loops are compiled as soon as they start", native=True),
    Tier(
        HOT,
        "they are compiled at their third call or pass, with LLVM's optimizer, and the heap is tiny",
        every=8,
        campaign_every=16,
        native=True,
    ),
    Tier(
        GC,
        "every allocation collects, and code is compiled at its third call or pass",
        every=4,
        native=True,
        slow=True,
    ),
)
