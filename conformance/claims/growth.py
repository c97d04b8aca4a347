"""The shape of one curve of cost against size. There are three or more ascending sizes, and no cost is 0."""

import math
from collections.abc import Sequence
from statistics import linear_regression

from twinrun.claims.intervals import solve

Sizes = Sequence[int]
Costs = Sequence[float]

_STEEPEST = 40.0
_BEYOND_POLYNOMIALS = 3.5


def slope(sizes: Sizes, costs: Costs) -> float:
    """Of the least-squares line on log-log axes."""
    return linear_regression(_logs(sizes), _logs(costs)).slope


def upper_slope(sizes: Sizes, costs: Costs) -> float:
    """The slope from the middle size on, where lower-order terms matter least."""
    middle = _middle(sizes)
    return slope(sizes[middle:], costs[middle:])


def rises(costs: Costs) -> bool:
    """Whether the size accounts for at least half of the largest cost."""
    return costs[-1] >= 2 * costs[0]


def net_exponent(sizes: Sizes, costs: Costs) -> float:
    """The p of the curve c + b n^p through the first, middle and last points.

    A fixed cost c flattens a slope, and could pass a quadratic off as linear. It cancels out of this.
    """
    middle = _middle(sizes)
    if not (rises(costs) and costs[0] < costs[middle] < costs[-1]):
        return upper_slope(sizes, costs)
    near, far = math.log(sizes[middle] / sizes[0]), math.log(sizes[-1] / sizes[0])
    target = (costs[-1] - costs[0]) / (costs[middle] - costs[0])
    steepest = min(_STEEPEST, 700 / far)
    return solve(lambda p: math.expm1(p * far) / math.expm1(p * near), target, 1e-9, steepest)


def is_exponential(sizes: Sizes, costs: Costs) -> bool:
    """Steeper than a cubic, and much straighter against n than against log n."""
    return upper_slope(sizes, costs) > _BEYOND_POLYNOMIALS and steepening(sizes, costs) > 0


def steepening(sizes: Sizes, costs: Costs) -> float:
    """Positive for a curve that bends upwards on log-log axes by more than a polynomial would."""
    # Either half of a polynomial has the same net exponent, whatever fixed cost bends its start.
    middle = _middle(sizes)
    if middle >= 2 and rises(costs[: middle + 1]):
        early = net_exponent(sizes[: middle + 1], costs[: middle + 1])
        return net_exponent(sizes[middle:], costs[middle:]) - 1.1 * early
    return _misfit(_logs(sizes), _logs(costs)) / 4 - _misfit(sizes, _logs(costs))


def landmarks(sizes: Sizes) -> list[int]:
    """The sizes that the net exponent is drawn through: three, if there are as many."""
    return sorted({sizes[0], sizes[_middle(sizes)], sizes[-1]})


def _middle(sizes: Sizes) -> int:
    return (len(sizes) - 1) // 2


def _logs(numbers: Sequence[float]) -> list[float]:
    return [math.log(number) for number in numbers]


def _misfit(xs: Sequence[float], ys: Sequence[float]) -> float:
    line = linear_regression(xs, ys)
    return sum((y - line.intercept - line.slope * x) ** 2 for x, y in zip(xs, ys, strict=True))
