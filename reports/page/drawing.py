"""Drawing a chart with Matplotlib, as SVG that takes its colours from the page's style sheet."""

import io
import math
import re
from collections.abc import Sequence

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, NullLocator

from twinrun.reports.page.chart_model import Chart

_MARKERS = "os^Dv*"
# Stand-ins, for which the variables of the style sheet are put in afterwards.
_INK, _GRID = "#0000a0", "#0000a1"
_SERIES = [f"#0000b{number}" for number in range(len(_MARKERS))]
_VARIABLES = {_INK: "muted", _GRID: "line"} | {colour: f"series{i}" for i, colour in enumerate(_SERIES)}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "twinrun",
    "font.size": 9,
    "axes.edgecolor": _GRID,
    "axes.labelcolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": _GRID,
    "grid.linewidth": 0.6,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.4,
}


def draw(chart: Chart) -> str:
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(3.9, 2.4))
        axes = figure.add_axes((0.15, 0.17, 0.8, 0.8))
        _plot(axes, chart)
        _scale(axes, chart)
        drawing = io.StringIO()
        figure.savefig(drawing, format="svg", transparent=True)
    return _inlined(drawing.getvalue())


def _plot(axes: Axes, chart: Chart) -> None:
    for number, _, curve in chart.legend():
        xs, ys = zip(*curve.points, strict=True)
        colour = _SERIES[number]
        if chart.kind == "share":
            axes.plot(xs, ys, color=colour, drawstyle="steps-post", clip_on=False)
            continue
        joined = "" if curve.fit else "-" if chart.kind == "trend" else ":"
        axes.plot(xs, ys, color=colour, marker=_MARKERS[number], linestyle=joined, clip_on=False)
        if curve.fit:
            axes.plot(*zip(*curve.fit, strict=True), color=colour, clip_on=False)


def _scale(axes: Axes, chart: Chart) -> None:
    xs, ys = zip(*(point for curve in chart.curves for point in [*curve.points, *curve.fit]), strict=True)
    axes.set_xlabel(chart.x_label)
    if chart.kind == "trend":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=all(y == round(y) for y in ys)))
        axes.set_ylim(min(0, *ys), max(1, *ys) * 1.1)
    else:
        axes.set_xscale("log")
        axes.set_xlim(_log_ticks(axes.xaxis, xs, decades=0.1))
    if chart.kind == "growth":
        axes.set_yscale("log")
        axes.set_ylim(_log_ticks(axes.yaxis, ys, decades=1))  # so that flat data looks flat
    if chart.kind == "share":
        axes.set_ylim(0, 102)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    if chart.kind != "trend" or max(ys) >= 1000:
        axes.yaxis.set_major_formatter(EngFormatter(chart.unit, sep=" " if chart.unit.isalpha() else ""))


def _log_ticks(axis: Axis, values: Sequence[float], decades: float) -> tuple[float, float]:
    """Put a few round ticks on the axis, and return its limits, at least so many decades apart."""
    low, high = math.log10(min(values)), math.log10(max(values))
    margin = max(0.05 * (high - low), (decades - (high - low)) / 2)
    low, high = low - margin, high + margin
    steps = (1, 2, 5) if high - low < 2 else (1, 3) if high - low < 3 else (1,)
    powers = range(math.floor(low), math.ceil(high), math.ceil((high - low) / 6))
    axis.set_major_locator(FixedLocator([step * 10.0**power for power in powers for step in steps]))
    axis.set_minor_locator(NullLocator())
    return 10**low, 10**high


def _inlined(svg: str) -> str:
    """Without what only a file needs, and without ids, which the charts of one page would repeat."""
    box = re.findall(r'viewBox="[^"]*"', svg)[0]
    markers = dict(re.findall(r'<path id="(\w+)" d="([^"]*)"', svg))
    body = re.sub(r"<defs>.*?</defs>", "", svg[svg.index('<g id="figure') :], flags=re.DOTALL)
    body = re.sub(
        r'<use xlink:href="#(\w+)" x="([^"]*)" y="([^"]*)"',
        lambda use: f'<path d="{markers[use[1]]}" transform="translate({use[2]} {use[3]})"',
        body,
    )
    body = re.sub(r' (id|clip-path)="[^"]*"|font(-family|-size)?: [^;"]*;? ?', "", body)
    body = re.sub(r"#0000[ab]\d", lambda colour: f"var(--{_VARIABLES[colour[0]]})", body)
    body = re.sub(r"(\.\d\d)\d{3,}", r"\1", " ".join(body.split()))
    return f'<svg {box} aria-hidden="true">{body}'
