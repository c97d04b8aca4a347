"""How a claim is declared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Metric = Literal["time", "work", "memory"]


@dataclass(frozen=True)
class Workload:
    """A family of cases with one size parameter."""

    name: str
    build: Callable[[int], Any]
    """The case of size n, or its source text. Building and parsing are not measured."""
    check: Callable[[int, Any], bool] | None = None
    """Whether an answer, in its JSON form, is right for size n. Without it, the reference decides."""


@dataclass(frozen=True)
class Growth:
    """The cost grows no faster than n to this power. State the true one: caches are allowed for."""

    exponent: float

    def __str__(self) -> str:
        return f"grows no faster than n^{self.exponent:g}"


@dataclass(frozen=True)
class Speedup:
    """At the largest size, the other engine costs at least `factor` times as much."""

    factor: float
    over: str = "reference"
    without: Sequence[str] = ()
    """Switches that are off in the other engine."""

    def __str__(self) -> str:
        return f"at least {self.factor:g} times cheaper than {engine_label(self.over, self.without)}"


@dataclass(frozen=True)
class Saving:
    """The other engine's cost, divided by this one's, grows at least as n to this power."""

    exponent: float
    over: str = "reference"
    without: Sequence[str] = ()
    """Switches that are off in the other engine."""

    def __str__(self) -> str:
        return f"saves a factor of n^{self.exponent:g} over {engine_label(self.over, self.without)}"


@dataclass(frozen=True)
class Claim:
    """A statement about cost that is measured. The build fails on the opposite of the expected verdict."""

    id: str
    statement: str
    language: str
    workload: Workload
    sizes: Sequence[int]
    bound: Growth | Speedup | Saving
    engine: str = "optimized"
    without: Sequence[str] = ()
    metrics: Sequence[Metric] = ("work", "time")
    """The bound must hold for each. `work` is left out for an engine that counts none."""
    expected: Literal["confirmed", "refuted"] = "confirmed"
    warm: bool = False
    """Measure a repeated run of the same case, after one in which the engine may prepare it."""
    slowdown: float = 0.15
    """The share by which a change may slow this workload down before the gate fails."""
    drift: float = 0.02
    """The same for its count of work, which has no noise."""
    quick: Sequence[int] = ()
    """The sizes for `--quick`. By default, the three smallest."""


def engine_label(engine: str, without: Sequence[str]) -> str:
    return f"{engine} without {', '.join(without)}" if without else engine
