"""`time.*` without the clock. Zones come from the package `tzdata`, never from the host."""

import re
from calendar import monthrange
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego.library import LOCAL_ZONE, failure, int64, layouts, mistyped
from twinrun.languages.rego.values import Number, Value

_SECOND = 10**9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNITS = {"ns": 1, "us": 1000, "µs": 1000, "μs": 1000, "ms": 10**6} | {
    unit: seconds * _SECOND
    for unit, seconds in {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400, "y": 365 * 86400}.items()
}
_SPAN = re.compile(rf"(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?({'|'.join(_UNITS)})")


class _Time(NamedTuple):
    moment: datetime
    """To the second."""
    nanoseconds: int
    layout: str


@cache
def _zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text().split())


@cache
def _zone(name: str) -> tzinfo:
    if name in ("", "UTC"):
        return UTC
    if name == "Local":
        raise Unsupported(LOCAL_ZONE, 'the time zone "Local" depends on the host')
    if name not in _zone_names():
        raise failure("the time zone is unknown")
    with files("tzdata").joinpath(f"zoneinfo/{name}").open("rb") as file:
        return ZoneInfo.from_file(file)


def _in_range(nanoseconds: Number) -> int:
    if not -(2**63) <= nanoseconds < 2**63 or nanoseconds != int(nanoseconds):
        raise failure("the time is not a whole number of nanoseconds that fits in 64 bits")
    return int(nanoseconds)


def _time(operand: Value) -> _Time:
    """From nanoseconds, or an array of those, a zone and a layout."""
    count, *texts = operand if isinstance(operand, tuple) and operand else (operand,)
    if not isinstance(count, int | Decimal) or not all(isinstance(text, str) for text in texts[:2]):
        raise mistyped("a time is a number, or an array of a number, a zone and a layout")
    zone, layout, *_ = *map(str, texts[:2]), "", ""
    seconds, nanoseconds = divmod(_in_range(count), _SECOND)
    return _Time((_EPOCH + timedelta(seconds=seconds)).astimezone(_zone(zone)), nanoseconds, layout)


def _format(operand: Value) -> str:
    moment, nanoseconds, layout = _time(operand)
    return layouts.formatted(moment, nanoseconds, layouts.NAMED.get(layout or "RFC3339Nano", layout))


def _add_date(operand: Value, years: Number, months: Number, days: Number) -> int:
    """A day past the end of its month runs on into the next."""
    moment, nanoseconds, _ = _time(operand)
    year, month = divmod((moment.year + int64(years)) * 12 + moment.month - 1 + int64(months), 12)
    try:
        moved = moment.replace(year, month + 1, 1) + timedelta(moment.day - 1 + int64(days))
    except (ValueError, OverflowError):
        raise failure("the time is out of range") from None
    return _in_range((moved - _EPOCH) // timedelta(seconds=1) * _SECOND + nanoseconds)


def _diff(first: Value, second: Value) -> Value:
    """Years, months, days, hours, minutes and seconds, on the calendar of the first one's zone."""
    one, other = _time(first).moment, _time(second).moment
    early, late = [x.astimezone(one.tzinfo) for x in sorted((one, other), key=datetime.timestamp)]
    parts = [b - a for a, b in zip(early.timetuple()[:6], late.timetuple()[:6], strict=True)]
    for at, size in ((5, 60), (4, 60), (3, 24), (2, monthrange(early.year, early.month)[1]), (1, 12)):
        if parts[at] < 0:
            parts[at] += size
            parts[at - 1] -= 1
    return tuple(parts)


def _duration(text: str) -> int:
    spans = text[1:] if text.startswith(("+", "-")) else text
    if spans != "0" and (not spans or _SPAN.sub("", spans)):
        raise failure("the string is not a duration")
    total = 0
    for whole, fraction, unit in _SPAN.findall(spans):
        total += int(whole.lstrip("0")[:20] or 0) * _UNITS[unit]
        total += int(int(fraction[:18] or 0) * (_UNITS[unit] / 10 ** len(fraction[:18])))
    return _in_range(-total if text[0] == "-" else total)


FUNCTIONS = {
    "time.parse_ns": lambda layout, text: _in_range(
        layouts.parsed(layouts.NAMED.get(layout) or layout, text)
    ),
    "time.parse_rfc3339_ns": lambda text: _in_range(layouts.parsed(layouts.RFC3339, text)),
    "time.parse_duration_ns": _duration,
    "time.format": _format,
    "time.date": lambda operand: _time(operand).moment.timetuple()[:3],
    "time.clock": lambda operand: _time(operand).moment.timetuple()[3:6],
    "time.weekday": lambda operand: layouts.DAYS[_time(operand).moment.weekday()],
    "time.add_date": _add_date,
    "time.diff": _diff,
}
