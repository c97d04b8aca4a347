"""What each chart shows. Matplotlib is imported only when one is drawn."""

import math
from collections.abc import Callable, Sequence
from statistics import median

from markupsafe import Markup

from twinrun.reports.changes import snapshot
from twinrun.reports.model import ClaimResult, MutantResult, Report, Series, Snapshot
from twinrun.reports.page.chart_model import Chart, Curve, Point
from twinrun.reports.text import figure

_METRICS = {"time": ("CPU time", "s"), "work": ("Work, in operations", ""), "memory": ("Peak memory", "B")}
_LARGEST = 1e100


def svg(chart: Chart) -> Markup:
    from twinrun.reports.page.drawing import draw

    return Markup(draw(chart))


def of_claim(claim: ClaimResult, report: Report) -> list[Chart]:
    """A log-log chart for each metric, and the trend of the claim's figure where there is a history."""
    charts = []
    for metric in dict.fromkeys(series.metric for series in claim.series):
        curves = [_growth(series) for series in claim.series if series.metric == metric]
        title, unit = _METRICS.get(metric, (metric, ""))
        if curves := [curve for curve in curves if curve.points]:
            charts.append(Chart(title, "growth", "size n", curves, unit))
    points = [*report.history, snapshot(report)] if report.history else []
    if claim.ratio is not None:
        return charts + _trend(
            "The other engine's cost divided by this one's, over time",
            points,
            lambda point: point.ratios.get(claim.id),
        )
    return charts + _trend("Slope over time", points, lambda point: point.slopes.get(claim.id))


def of_mutants(mutants: Sequence[MutantResult]) -> Chart:
    """The share of the planted bugs that is caught within so many cases."""
    caught = sorted(max(mutant.cases, 1) for mutant in mutants if mutant.killed)
    shares = {1: 0.0} | {cases: 100 * (rank + 1) / len(mutants) for rank, cases in enumerate(caught)}
    shares[max(10, *(mutant.cases for mutant in mutants))] = max(shares.values())
    return Chart("Share caught", "share", "generated cases", [Curve("", list(shares.items()))], "%")


def of_history(report: Report) -> list[Chart]:
    points = [*report.history, snapshot(report)]
    return [
        *_trend(
            "Findings, with the known ones", points, lambda point: point.findings if point.cases else None
        ),
        *_trend("Cases compared", points, lambda point: point.compared if point.cases else None),
        *_trend(
            "Claims as expected", points, lambda point: point.claims_as_expected if point.claims else None
        ),
        *_trend("Planted bugs caught", points, lambda point: point.killed if point.mutants else None),
    ]


def _trend(
    title: str, history: Sequence[Snapshot], measure: Callable[[Snapshot], float | None]
) -> list[Chart]:
    """One chart, or none if there are not two points to join."""
    points = [
        (number, value)
        for number, value in enumerate(map(measure, history), 1)
        if value is not None and abs(value) < _LARGEST
    ]
    if len(points) < 2:
        return []
    note = f"from {figure(points[0][1])} to {figure(points[-1][1])}"
    return [Chart(title, "trend", "report number", [Curve("", points, note)])]


def _growth(series: Series) -> Curve:
    pairs = zip(series.sizes, series.values, strict=False)
    points = sorted(pair for pair in pairs if all(1 / _LARGEST < number < _LARGEST for number in pair))
    if series.exponential:
        return Curve(series.engine, points, "exponential")
    if series.slope is None or not points:
        return Curve(series.engine, points)
    interval = f" ({series.interval[0]:.2f} to {series.interval[1]:.2f})" if series.interval else ""
    return Curve(series.engine, points, f"slope {series.slope:.2f}{interval}", _fit(points, series.slope))


def _fit(points: Sequence[Point], slope: float) -> list[Point]:
    """The ends of the line with this slope that passes through the middle of the points."""
    intercept = median(math.log(y) - slope * math.log(x) for x, y in points)
    ends = [(x, intercept + slope * math.log(x)) for x in (points[0][0], points[-1][0])]
    return [(x, math.exp(power)) for x, power in ends if abs(power) < math.log(_LARGEST)]
