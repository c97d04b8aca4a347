"""While's pairs of constructs, which its generator reaches without steering."""

from twinrun.generators.pairs import NOTHING, Pairs, TreeSyntax
from twinrun.languages.while_.syntax import Case

_SYNTAX = TreeSyntax(Case)

# No text has an empty sequence, or one directly inside another.
PAIRS: Pairs[Case] = Pairs(
    _SYNTAX.possible, _SYNTAX.found, lambda pair: pair.parent == "Seq" and pair.child in ("Seq", NOTHING)
)
