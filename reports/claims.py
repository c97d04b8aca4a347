"""A claim's result in plain words. They may hold untrusted text."""

import re

from twinrun.reports.model import ClaimResult, Series

_SHAPES = {1: "linear", 2: "quadratic", 3: "cubic"}
_PLAIN_RISE = 0.7
# For each metric, what to call more of it and less of it: after a factor, and after a percentage.
_TIMES = {"time": ("slower", "faster"), "work": ("as much work", "less work")}
_SHARE = {"time": ("slower", "faster"), "work": ("more work", "less work")}
_TIMES["memory"], _SHARE["memory"] = ("as much memory", "less memory"), ("more memory", "less memory")


def claim_figure(claim: ClaimResult) -> str:
    """The one measurement that sums a claim up. Empty if it has none."""
    if claim.ratio is not None:
        return _compared(claim.ratio, _metric(claim))
    if is_exponential(claim):
        return "grows exponentially"
    return "" if (slope := claim_slope(claim)) is None else f"grows as n^{slope:.2f}"


def claim_problems(claim: ClaimResult) -> list[str]:
    """The first release said only "a regression against X", so its measurements are put into words here."""
    return [
        _regression(claim, problem) if problem.startswith("a regression against ") else problem
        for problem in claim.problems
    ]


def claim_statement(claim: ClaimResult) -> str:
    """The first release stated that a change was no worse, whatever it had measured."""
    if is_comparison(claim) and claim.verdict != "confirmed":
        return claim.statement.replace(" is no worse than ", ", compared with ")
    return claim.statement


def is_comparison(claim: ClaimResult) -> bool:
    """Whether it comes from `bench --against`."""
    return " against " in claim.engine


def is_exponential(claim: ClaimResult) -> bool:
    return any(series.exponential for series in _own_series(claim))


def claim_slope(claim: ClaimResult) -> float | None:
    return next((series.slope for series in _own_series(claim) if not series.exponential), None)


def _own_series(claim: ClaimResult) -> list[Series]:
    return [series for series in claim.series if series.engine == claim.series[0].engine]


def _metric(claim: ClaimResult) -> str:
    """What the ratio is of. No field stores that, but it is the last ratio that the detail gives."""
    metrics: list[str] = re.findall(r"(?:^|; )(time|work|memory)(?:: ratio| [-+\d])", claim.detail)
    return metrics[-1] if metrics else "time"


def _compared(ratio: float, metric: str) -> str:
    """`ratio` is the other engine's cost divided by this one's."""
    if not 1e-100 < ratio < 1e100:
        return ""
    factor, is_better = max(ratio, 1 / ratio), ratio > 1
    if factor >= 2:
        return f"{factor:{',.0f' if factor >= 10 else '.2g'}} times {_TIMES[metric][is_better]}"
    share = factor - 1 if metric == "time" else abs(1 / ratio - 1)
    return f"{share:.0%} {_SHARE[metric][is_better]}" if share >= 0.01 else f"about the same {metric}"


def _regression(claim: ClaimResult, problem: str) -> str:
    phrases = [claim_figure(claim)] if claim.ratio is not None and claim.ratio < 1 else []
    slopes = [each.slope for each in claim.series if each.metric == _metric(claim) and each.slope is not None]
    if len(slopes) == 2 and slopes[0] - slopes[1] >= _PLAIN_RISE:
        phrases.append(f"{_shape(slopes[1])} became {_shape(slopes[0])}")
    return "; ".join(filter(None, phrases)) or problem


def _shape(slope: float) -> str:
    return next((name for power, name in _SHAPES.items() if abs(slope - power) <= 0.25), f"n^{slope:.2f}")
