"""How a planted bug is declared."""

from dataclasses import dataclass

from twinrun.languages.context import AUTO


@dataclass(frozen=True)
class Mutant:
    """A realistic bug, as an edit to a copy of one module, in an optimized engine or in what it shares."""

    id: str
    summary: str
    module: str
    """The module's import name."""
    old: str
    """Text that must occur exactly once in the module."""
    new: str
    witness: str
    """The source of a case on which the bug shows. Generators never see it."""
    culprit: str | None
    """The switch that should be blamed, or None for a bug in code that no switch turns off."""
    tier: str = AUTO
    """The tier in which the witness shows it."""
