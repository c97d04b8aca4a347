"""Third-party unifiers."""

from twinrun.generators.unify.features import FEATURES
from twinrun.model.language import Peer

_ALL = frozenset(FEATURES)

PEERS = (
    Peer("swipl", f"{__name__}.swipl", _ALL, "apt install swi-prolog-nox", "program:swipl", "7.0"),
    # Both compare constants with Python's ==, so 1 is 1.0. logical-unification has no occurs check by design.
    Peer("sympy", f"{__name__}.sympy", _ALL - {"mixed-numbers"}, "pip install sympy", "sympy", "1.14"),
    Peer(
        "logical-unification",
        f"{__name__}.logical_unification",
        _ALL - {"mixed-numbers", "cycles"},
        "pip install logical-unification",
        "unification",
        "0.4.7",
    ),
)
