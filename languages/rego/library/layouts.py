"""Go's layouts of time, in which `Mon Jan 2 15:04:05 MST 2006` stands for any moment."""

import re
from calendar import isleap
from datetime import date, datetime

from twinrun.languages.rego.library import failure

RFC3339 = "2006-01-02T15:04:05Z07:00"
NAMED = {
    "ANSIC": "Mon Jan _2 15:04:05 2006", "UnixDate": "Mon Jan _2 15:04:05 MST 2006",
    "RubyDate": "Mon Jan 02 15:04:05 -0700 2006", "RFC822": "02 Jan 06 15:04 MST",
    "RFC822Z": "02 Jan 06 15:04 -0700", "RFC850": "Monday, 02-Jan-06 15:04:05 MST",
    "RFC1123": "Mon, 02 Jan 2006 15:04:05 MST", "RFC1123Z": "Mon, 02 Jan 2006 15:04:05 -0700",
    "RFC3339": RFC3339, "RFC3339Nano": "2006-01-02T15:04:05.999999999Z07:00",
}  # fmt: skip
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October",
    "November", "December",
)  # fmt: skip
_NAMES = {
    "January": _MONTHS, "Jan": tuple(name[:3] for name in _MONTHS),
    "Monday": DAYS, "Mon": tuple(name[:3] for name in DAYS),
}  # fmt: skip
_FIELD = re.compile(
    r"(January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|0[1-6]|002|15|2006|_2(?!006)|__2|[1-5]|PM|pm"
    r"|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?![0-9]))"
)
_ONE, _TWO = "[0-9]{1,2}", "[0-9]{2}"
_NUMBERS = {
    "2006": ("year", "04", "[0-9]{4}"), "06": ("short year", "02", "[-+0-9][0-9]"),
    "1": ("month", "", _ONE), "01": ("month", "02", _TWO),
    "2": ("day", "", _ONE), "_2": ("day", "2", f" ?{_ONE}"), "02": ("day", "02", _TWO),
    "__2": ("day of year", "3", " {0,2}[0-9]{1,3}"), "002": ("day of year", "03", "[0-9]{3}"),
    "15": ("hour", "02", _ONE), "3": ("dial", "", _ONE), "03": ("dial", "02", _TWO),
    "4": ("minute", "", _ONE), "04": ("minute", "02", _TWO),
    "5": ("second", "", _ONE), "05": ("second", "02", _TWO),
}  # fmt: skip
"""For each field: what it holds, how it is written, and how it is read."""
_HIGHEST = {"month": 12, "hour": 23, "dial": 12, "minute": 59, "second": 59}
_HOURS = "[-+]0*(?:2[0-3]|1?[0-9])(?![0-9])"
_ZONE = f"UTC|ChST|MeST|GMT(?:{_HOURS})?|{_HOURS}|(?:WITA|[A-Z]{{3,4}}T|[A-Z]{{3}})(?![A-Z])"


def formatted(moment: datetime, nanoseconds: int, layout: str) -> str:
    numbers = {
        "year": moment.year, "short year": moment.year % 100, "month": moment.month, "day": moment.day,
        "day of year": moment.timetuple().tm_yday, "hour": moment.hour, "dial": moment.hour % 12 or 12,
        "minute": moment.minute, "second": moment.second,
    }  # fmt: skip

    def written(found: re.Match[str]) -> str:
        field = found[0]
        if field in _NUMBERS:
            return format(numbers[_NUMBERS[field][0]], _NUMBERS[field][1])
        if field in _NAMES:
            return _NAMES[field][moment.month - 1 if field[0] == "J" else moment.weekday()]
        if field in ("PM", "pm"):
            return field if moment.hour >= 12 else {"PM": "AM", "pm": "am"}[field]
        if field == "MST":
            return moment.tzname() or ""
        if field[0] in ".,":
            digits = f"{field[0]}{nanoseconds:09}"[: len(field)]
            return digits.rstrip("0").rstrip(".,") if field[1] == "9" else digits
        sign, *parts = re.findall("[-+]|..", moment.strftime("%z").ljust(7, "0"))
        if field[0] == "Z" and not moment.utcoffset():
            return "Z"
        return str(sign) + (":" if ":" in field else "").join(parts[: len(field.replace(":", "")) // 2])

    return _FIELD.sub(written, layout)


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self.numbers: dict[str, int] = {}

    def take(self, pattern: str) -> str:
        if not (found := re.compile(pattern).match(self._text, self._at)):
            raise failure("the time does not fit the layout")
        self._at = found.end()
        return found[0]

    def field(self, field: str, following: str) -> None:
        numbers = self.numbers
        if field in _NUMBERS:
            name, _, pattern = _NUMBERS[field]
            number = int(self.take(pattern))
            if number > _HIGHEST.get(name, number) or (name == "month" and not number):
                raise failure(f"the {'hour' if name == 'dial' else name} is out of range")
            if name == "short year":
                name, number = "year", number + (1900 if number >= 69 else 2000)
            numbers["hour" if name == "dial" else name] = number
            if name == "second" and not following.startswith((".", ",")):
                self.field(".9", "")
        elif field in _NAMES:
            name = self.take(f"(?ai:{'|'.join(_NAMES[field])})")
            numbers["month" if field[0] == "J" else "weekday"] = _NAMES[field].index(name.title()) + 1
        elif field in ("PM", "pm"):
            numbers["half"] = self.take("[AP]M" if field == "PM" else "[ap]m") == field
        elif field == "MST":
            # Go looks the name up in the host's zone, and otherwise takes it for UTC.
            if self.take(_ZONE) == "UTC":
                numbers["utc"] = True
        elif field[0] in ".,":
            if digits := self.take("([.,][0-9]+)?" if field[1] == "9" else f"[.,][0-9]{{{len(field) - 1}}}"):
                numbers["nanosecond"] = int(digits[1:10].ljust(9, "0"))
        else:
            offset = self.take("Z|" * (field[0] == "Z") + "[-+]" + re.sub("[07]", "[0-9]", field[1:]))
            hours, minutes, seconds, *_ = *map(int, re.findall(_TWO, offset)), 0, 0, 0
            if hours > 24 or max(minutes, seconds) > 60:
                raise failure("the offset is out of range")
            numbers["offset"] = (hours * 3600 + minutes * 60 + seconds) * (-1 if offset[0] == "-" else 1)


def parsed(layout: str, text: str) -> int:
    """Nanoseconds since 1970."""
    reader, pieces = _Reader(text), [*_FIELD.split(layout), ""]
    for at, piece in enumerate(pieces[:-1]):
        if at % 2:
            reader.field(piece, pieces[at + 2])
        else:
            reader.take(r"(?: +|\Z)".join(map(re.escape, re.split(" +", piece))))
    reader.take(r"\Z")
    get = reader.numbers.get
    try:
        day = date(get("year", 0), get("month", 1), get("day", 1))
    except ValueError:
        raise failure("the date is out of range") from None
    if (ordinal := get("day of year")) is not None:
        if not 1 <= ordinal <= 365 + isleap(day.year):
            raise failure("the day of the year is out of range")
        day = date.fromordinal(date(day.year, 1, 1).toordinal() + ordinal - 1)
        if (get("month", day.month), get("day", day.day)) != (day.month, day.day):
            raise failure("the day of the year is not that of the date")
    hour = get("hour", 0)
    if (half := get("half")) is not None and hour <= 12:
        hour = hour % 12 + 12 * half
    seconds = (day - date(1970, 1, 1)).days * 86400 + hour * 3600 + get("minute", 0) * 60 + get("second", 0)
    return (seconds - (0 if get("utc") else get("offset", 0))) * 10**9 + get("nanosecond", 0)
