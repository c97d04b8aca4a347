"""Third-party engines that run the compiled Datalog."""

from twinrun.generators.mirrorql.features import FEATURES
from twinrun.model.language import Peer

# An invalid program never gets as far as the engine.
PEERS = (
    Peer(
        "clingo",
        f"{__name__}.clingo",
        frozenset(FEATURES) - {"invalid"},
        "pip install clingo",
        "clingo",
        "5.8",
    ),
)
