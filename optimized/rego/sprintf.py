"""Go's `Sprintf`, on templates that are parsed once."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from math import inf
from typing import NamedTuple

from twinrun.languages.outcome import LimitReached, Unsupported
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import Obj, Value
from twinrun.optimized.rego.ordering import ordered

_PIECES = re.compile(r"([^%]+)|%([ +0-]*)(\d*)(\.\d*)?(?:\[([1-9]\d{0,5})\])?(.?)", re.DOTALL | re.ASCII)
_NAMED = {7: "\\a", 8: "\\b", 9: "\\t", 10: "\\n", 11: "\\v", 12: "\\f", 13: "\\r", 34: '\\"', 92: "\\\\"}
_BASES = {"v": "d", "d": "d", "b": "b", "o": "o", "x": "x", "X": "X"}
_MAX_WIDTH_DIGITS = 6


class _Directive(NamedTuple):
    verb: str
    flags: str = ""
    width: int = 0
    precision: int | None = None
    position: int = 0
    """From 1, where the template names its argument."""


@lru_cache(maxsize=1024)
def _parsed(template: str) -> list[str | _Directive]:
    pieces: list[str | _Directive] = []
    for text, flags, width, precision, position, verb in _PIECES.findall(template):
        if max(len(width), len(precision) - 1) > _MAX_WIDTH_DIGITS:
            raise LimitReached("string", "a width in sprintf is too large")
        if verb and verb in "#*[OTUpw":
            raise Unsupported("sprintf", f"sprintf does not support %{verb}")
        digits = int(precision[1:] or 0) if precision else None
        pieces.append(text or _Directive(verb, flags, int(width or 0), digits, int(position or 0)))
    return pieces


def sprintf(template: str, values: Sequence[Value]) -> str:
    out = []
    used, positional = 0, False
    for piece in _parsed(template):
        if isinstance(piece, str):
            out.append(piece)
            continue
        positional = positional or piece.position > 0
        if piece.position > len(values):
            out.append(f"%!{piece.verb}(BADINDEX)")
            continue
        if piece.position:
            used = piece.position - 1
        if piece.verb == "%":
            out.append("%")
        elif not piece.verb:
            out.append("%!(NOVERB)")
        elif used < len(values):
            argument = _to_go(values[used])
            if piece.verb == "v" and "+" in piece.flags and _type(argument) != "*big.Int":
                piece = piece._replace(flags=piece.flags.replace("+", ""))
            out.append(_format(argument, piece))
            used += 1
        else:
            out.append(f"%!{piece.verb}(MISSING)")
    if used < len(values) and not positional:
        spare = [f"{_type(x)}={_format(x, _Directive('v'))}" for x in map(_to_go, values[used:])]
        out.append(f"%!(EXTRA {', '.join(spare)})")
    return "".join(out)


def _to_go(value: Value) -> int | float | str:
    if isinstance(value, (str, int)):
        return value
    text = _notation(value)
    if not isinstance(value, Decimal):
        return text
    if "e" in text or "E" in text:
        return float(value) if "." in text and abs(float(value)) != inf else text
    return int(value) if int(value) == value else float(value)


def _notation(value: Value) -> str:
    if isinstance(value, str):
        return _quote(value)
    if isinstance(value, tuple):
        return f"[{', '.join([_notation(item) for item in value])}]"
    if isinstance(value, Obj):
        return f"{{{', '.join([f'{_notation(key)}: {_notation(value[key])}' for key in ordered(value)])}}}"
    if isinstance(value, frozenset) and value:
        return f"{{{', '.join([_notation(member) for member in ordered(value)])}}}"
    return show_value(value)


def _quote(text: str, last_plain: str = "\U0010ffff") -> str:
    escapes = {
        ord(char): _numbered(ord(char)) for char in text if char > last_plain or not char.isprintable()
    }
    return f'"{text.translate(escapes | _NAMED)}"'


def _numbered(code: int) -> str:
    return f"\\U{code:08x}" if code >> 16 else f"\\u{code:04x}" if code >> 7 else f"\\x{code:02x}"


def _type(argument: float | str) -> str:
    if isinstance(argument, int):
        return "int64" if argument >> 63 in (0, -1) else "*big.Int"
    return "float64" if isinstance(argument, float) else "string"


def _format(argument: float | str, directive: _Directive) -> str:
    if isinstance(argument, str):
        text = _string(argument, directive)
    elif isinstance(argument, int):
        text = _integer(argument, directive)
    else:
        text = _fraction(argument, directive)
    if text is None:
        big = _type(argument) == "*big.Int"
        plain = str(argument) if big else _format(argument, directive._replace(verb="v"))
        return f"%!{directive.verb}({_type(argument).removeprefix('*')}={plain})"
    return text


def _string(text: str, directive: _Directive) -> str | None:
    verb, end = directive.verb, directive.precision
    if verb in "sv":
        return _padded("", text[:end], directive)
    if verb == "q":
        return _padded(
            "", _quote(text[:end], "~") if "+" in directive.flags else _quote(text[:end]), directive
        )
    if verb not in "xX":
        return None
    if " " in directive.flags:
        raise _unsupported(text, directive)
    digits = text.encode()[:end].hex()
    return _padded("", digits.upper() if verb == "X" else digits, directive)


def _integer(number: int, directive: _Directive) -> str | None:
    verb, small = directive.verb, _type(number) == "int64"
    if verb == "q":
        raise _unsupported(number, directive)
    if verb == "c" and small:
        is_character = number in range(0x110000) and number not in range(0xD800, 0xE000)
        return _padded("", chr(number if is_character else 0xFFFD), directive)
    if (base := "d" if verb == "s" and not small else _BASES.get(verb)) is None:
        return None
    digits = format(abs(number), base)
    if directive.precision is not None:
        digits = digits.lstrip("0").rjust(directive.precision, "0")
        directive = directive._replace(flags=directive.flags.replace("0", ""))
    return _padded(digits and _sign(number, directive), digits, directive)


def _fraction(number: float, directive: _Directive) -> str | None:
    verb, precision, size = directive.verb, directive.precision, abs(number)
    if verb in "bxX":
        raise _unsupported(number, directive)
    if verb not in "eEfFgGv":
        return None
    if precision is not None:
        digits = format(size, f".{precision}{verb.replace('v', 'g')}")
    elif verb in "eEfF":
        digits = format(size, verb)
    elif 1e-4 <= size < 1e6:
        digits = repr(size).removesuffix(".0")
    else:
        significant = repr(size).partition("e")[0].replace(".", "").strip("0")
        digits = format(size, f".{len(significant) - 1}{'E' if verb == 'G' else 'e'}")
    return _padded(_sign(number, directive), digits, directive)


def _sign(number: float, directive: _Directive) -> str:
    if number < 0:
        return "-"
    if "+" in directive.flags:
        return "+"
    return " " if " " in directive.flags else ""


def _padded(sign: str, text: str, directive: _Directive) -> str:
    room = directive.width - len(sign) - len(text)
    if "-" in directive.flags:
        return sign + text + " " * room
    return sign + "0" * room + text if "0" in directive.flags else " " * room + sign + text


def _unsupported(argument: float | str, directive: _Directive) -> Unsupported:
    message = f"sprintf does not support %{directive.flags}{directive.verb} of {_type(argument)}"
    return Unsupported("sprintf", message)
