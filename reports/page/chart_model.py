"""A chart as a plain value, before it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]
_GLYPHS = "●■▲◆▼★"  # in step with the markers of drawing.py


@dataclass(frozen=True, slots=True)
class Curve:
    """Its name and note are untrusted, so they go in the page's legend, and never into the drawing."""

    name: str
    points: Sequence[Point]
    note: str = ""
    fit: Sequence[Point] = ()


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    kind: Literal["growth", "share", "trend"]
    x_label: str
    curves: Sequence[Curve]
    unit: str = ""

    def legend(self) -> list[tuple[int, str, Curve]]:
        """Each curve, after the number of its colour and the shape of its marker."""
        return [(i % len(_GLYPHS), _GLYPHS[i % len(_GLYPHS)], curve) for i, curve in enumerate(self.curves)]
