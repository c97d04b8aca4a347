"""What the harness tells an evaluator about one run, and what it hears back."""

from collections.abc import Callable
from dataclasses import dataclass, field

AUTO = "auto"
"""The tier in which an engine applies its own size thresholds."""


@dataclass(slots=True)
class Context:
    """The settings and the counters of one evaluation."""

    without: frozenset[str] = frozenset()
    tier: str = AUTO
    fuel: int | None = None
    """How much the program may do, in the language's own unit (steps, passes, rows). None is no limit."""
    write: Callable[[str], object] | None = None
    """If set, takes printed text as it comes, and the outcome's `output` stays empty."""
    fired: set[str] = field(default_factory=set)
    """Switches that changed how this run went, and the language's other events."""
    work: int = 0
    """A deterministic count of basic operations, for complexity claims. 0 where there is none."""

    def enabled(self, switch: str) -> bool:
        return switch not in self.without

    def fire(self, name: str) -> None:
        self.fired.add(name)
