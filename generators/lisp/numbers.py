"""Numbers that tell an exact engine from one that is nearly so."""

import struct
import sys

from twinrun.generators.choices import Choices

_SMALL = (0.0, 1.0, 2.0, 3.0, 1.0, 2.0, -1.0, 4.0, 5.0, 7.0, -2.0, -3.0, 10.0, 100.0, 999999.0, 1234567.0)
_FRACTIONS = (0.5, 0.1, -0.5, 1.5, 0.3, 1 / 3, -2.7, 1 + sys.float_info.epsilon, 1e-4, 1e-5, 99999.95)
_LARGEST = sys.float_info.max
_EXTREME = (
    *(-0.0, -0.0, -0.0, _LARGEST, -_LARGEST, 1e308, -1e308, 1e200, -1e200, 1e-200, -1e-200),
    *(5e-324, -5e-324, sys.float_info.min, 1e-310, 2.0**53, 2.0**53 - 1, 2.0**31, -(2.0**63), 1e16),
)
# The finite doubles nearest to the NaNs, and those that differ from a NaN in one bit of the exponent.
_TOP_BITS = (0xFFEF, 0x7FEF, 0xFFE9, 0xFFEA, 0xFFEC, 0xDFF9, 0xEFFA, 0xF7FC, 0x7DFB, 0xFEFD, 0x0000, 0x8000)
_LOW_BITS = (0, 1, 2, 8, 16, 2**32, 2**48 - 1)
_NEAR_TAGS = tuple(
    struct.unpack("<d", struct.pack("<Q", top << 48 | low))[0] for top in _TOP_BITS for low in _LOW_BITS
)
_SHARES_OF_EXTREMES = ([_EXTREME], [_EXTREME, _NEAR_TAGS], [_EXTREME, _EXTREME, _EXTREME, _NEAR_TAGS] * 4)


class Numbers:
    """The literals of one case.

    Extreme ones come densely or seldom: an overflow needs two, and one swallows the small numbers around it.
    """

    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        self._choices = choices
        self._kinds: list[tuple[float, ...]] = [_SMALL] * 12
        if "fractions" in features:
            self._kinds += [_FRACTIONS] * 5
        if "extreme-numbers" in features:
            self._kinds += choices.pick(_SHARES_OF_EXTREMES)

    def any(self) -> float:
        return self._choices.pick(self._choices.pick(self._kinds))

    def nonzero(self) -> float:
        return self.any() or 3.0
