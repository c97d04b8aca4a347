"""Third-party Datalog engines, and the features that each can be given."""

from twinrun.generators.datalog.features import FEATURES
from twinrun.model.language import Peer

# The adapters translate the checked form, so an invalid program would only test our own checks.
_ALL = frozenset(FEATURES) - {"invalid"}


def _peer(name: str, package: str, oldest: str, module: str, lacks: str) -> Peer:
    return Peer(
        name, f"{__name__}.{name}", _ALL - set(lacks.split()), f"pip install {package}", module, oldest
    )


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
)
