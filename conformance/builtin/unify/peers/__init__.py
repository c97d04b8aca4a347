"""Third-party unifiers."""

from twinrun.generators.unify.features import FEATURES
from twinrun.model.language import Peer

_PLAIN = frozenset(FEATURES)

PEERS = (
    Peer(
        "swipl",
        f"{__name__}.swipl",
        _PLAIN | {"constraints"},
        "apt install swi-prolog-nox",
        "program:swipl",
        "7.0",
    ),
    Peer(
        "maude",
        f"{__name__}.maude",
        _PLAIN | {"commutative", "ac"},
        "apt install maude",
        "program:maude",
        "3.2",
    ),
    Peer("elpi", f"{__name__}.elpi", _PLAIN | {"higher-order"}, "apt install elpi", "program:elpi", "1.16"),
    # Both compare constants with Python's ==, so 1 is 1.0. logical-unification has no occurs check by design.
    Peer(
        "sympy",
        f"{__name__}.sympy",
        _PLAIN - {"mixed-numbers"} | {"commutative"},
        "pip install sympy",
        "sympy",
        "1.14",
    ),
    Peer(
        "logical-unification",
        f"{__name__}.logical_unification",
        _PLAIN - {"mixed-numbers", "cycles"},
        "pip install logical-unification",
        "unification",
        "0.4.7",
    ),
)
