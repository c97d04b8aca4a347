"""Third-party Datalog engines, and the features that each can be given."""

from twinrun.generators.datalog.features import FEATURES, LATER
from twinrun.model.language import Peer

# The adapters translate the checked form, so an invalid program would only test our own checks.
_ALL = frozenset(FEATURES) - {"invalid"} - LATER


def _peer(name: str, package: str, oldest: str, module: str, lacks: str) -> Peer:
    return Peer(
        name, f"{__name__}.{name}", _ALL - set(lacks.split()), f"pip install {package}", module, oldest
    )


def _souffle(name: str) -> Peer:
    """It reads the source, and so can be given invalid programs too. It dies on a zero divisor."""
    install = "see https://souffle-lang.github.io/install"
    module = f"{__name__}.{name.replace('-', '_')}"
    return Peer(name, module, frozenset(FEATURES) - {"zero-divisor"}, install, "program:souffle")


PEERS = (
    _peer("clingo", "clingo", "5.8", "clingo", ""),
    _peer(
        "z3",
        "z3-solver",
        "4.8",
        "z3",
        "arithmetic division power zero-divisor strings match ranges aggregates witnesses",
    ),
    _peer("cozo", "cozo-embedded", "0.7.6", "cozo_embedded", "power zero-divisor overflow"),
    _peer("nemo", "nemo-python", "0.10", "nmo_python", "power overflow ranges symbol-order"),
    _souffle("souffle"),
    _souffle("souffle-parallel"),
)
