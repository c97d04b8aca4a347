"""What a case is made of, in enough detail to tell the smallest cases of two bugs apart."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from twinrun.languages.tree import field_names, nodes
from twinrun.model.language import Language

UNUSUAL_LITERALS = frozenset({"non-ASCII text", "negative number", "large number", "fraction"})

_LARGE = 1 << 15


def uses_of(language: Language[Any], case: object) -> frozenset[str]:
    """Its features and traits."""
    return language.features_of(case) | language.traits(case)


def constructs_of(language: Language[Any], case: object) -> frozenset[str]:
    """What it uses, its kinds of node, which of them it has twice, and its unusual literals."""
    counts = Counter([type(node).__name__ for node in nodes(case)])
    repeated = [f"two of {kind}" for kind, count in counts.items() if count > 1]
    return uses_of(language, case).union(counts, repeated, _unusual_literals(case))


def _unusual_literals(case: object) -> Iterator[str]:
    """Reduction leaves 0, 1 or a short name where any value would do, so only the others say anything."""
    for node in nodes(case):
        kind: type = type(node)
        for name in field_names(kind) or ():
            part = getattr(node, name)
            for value in part if isinstance(part, tuple) else (part,):
                if isinstance(value, str) and not value.isascii():
                    yield "non-ASCII text"
                elif isinstance(value, int | float | Decimal) and value == value:
                    yield from ["negative number"] * (value < 0)
                    yield from (
                        ["large number"] if not -_LARGE < value < _LARGE else ["fraction"] * (value % 1 != 0)
                    )
