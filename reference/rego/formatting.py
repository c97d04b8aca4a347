"""`sprintf`, which is Go's: a verb that does not suit its argument is reported in the text itself."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TypeAlias

from twinrun.languages.outcome import LimitReached, Unsupported
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import Obj, Value
from twinrun.reference.rego.order import entries

Argument: TypeAlias = int | float | str

_DIRECTIVE = re.compile(r"%([-+ 0]*)([0-9]*)(?:\.([0-9]*))?(?:\[([1-9][0-9]{0,5})\])?(.?)", re.DOTALL)
_ESCAPES = dict(zip('\a\b\f\n\r\t\v"\\', 'abfnrtv"\\', strict=True))


def sprintf(template: str, values: Sequence[Value]) -> str:
    arguments = [_argument(value) for value in values]
    following, reordered = 0, False

    def expand(directive: re.Match[str]) -> str:
        nonlocal following, reordered
        flags, width, precision, index, verb = directive.groups()
        if len(width) > 6 or len(precision or "") > 6:
            raise LimitReached("string", "a width in sprintf is too large")
        if verb in ("#", "*", "[", "T", "U", "O", "p", "w"):
            raise Unsupported("sprintf", f"sprintf does not support {directive[0]}")
        if index:
            reordered = True
            if int(index) > len(arguments):
                return f"%!{verb}(BADINDEX)"
            following = int(index) - 1
        if verb in ("", "%"):
            return verb or "%!(NOVERB)"
        if following >= len(arguments):
            return f"%!{verb}(MISSING)"
        following += 1
        digits = None if precision is None else int(precision or 0)
        # To Go's own types, `%+v` means field names. Only a big integer takes it for a sign.
        if verb == "v" and _go_type(arguments[following - 1]) != "*big.Int":
            flags = flags.replace("+", "")
        return _formatted(arguments[following - 1], verb, flags, int(width or 0), digits)

    text = _DIRECTIVE.sub(expand, template)
    if reordered or following == len(arguments):
        return text
    extra = [f"{_go_type(left)}={_formatted(left, 'v', '', 0, None)}" for left in arguments[following:]]
    return f"{text}%!(EXTRA {', '.join(extra)})"


def _argument(value: Value) -> Argument:
    """OPA reads a number with an exponent as a float only if it has a point too."""
    if isinstance(value, Decimal):
        if "e" not in (numeral := show_value(value)).lower():
            return int(value) if value == int(value) else float(value)
        if "." in numeral and math.isfinite(value):
            return float(value)
    return value if isinstance(value, int | str) else _text(value)


def _text(value: Value) -> str:
    match value:
        case str():
            return _quoted(value)
        case tuple():
            return "[" + ", ".join([_text(item) for item in value]) + "]"
        case Obj():
            return "{" + ", ".join([f"{_text(key)}: {_text(item)}" for key, item in entries(value)]) + "}"
        case frozenset() if value:
            return "{" + ", ".join([_text(item) for item, _ in entries(value)]) + "}"
    return show_value(value)


def _quoted(text: str, only_ascii: bool = False) -> str:
    def escaped(char: str) -> str:
        if char in _ESCAPES:
            return "\\" + _ESCAPES[char]
        if char.isprintable() and (char.isascii() or not only_ascii):
            return char
        code = ord(char)
        return f"\\x{code:02x}" if code < 0x80 else f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}"

    return '"' + "".join(map(escaped, text)) + '"'


def _go_type(argument: Argument) -> str:
    if isinstance(argument, int):
        return "int64" if -(2**63) <= argument < 2**63 else "*big.Int"
    return "string" if isinstance(argument, str) else "float64"


def _formatted(argument: Argument, verb: str, flags: str, width: int, precision: int | None) -> str:
    kind = _go_type(argument)
    match argument, verb:
        case str(text), "s" | "v":
            shown = text[:precision]
        case str(text), "q":
            shown = _quoted(text[:precision], "+" in flags)
        case str(text), "x" | "X" if " " not in flags:
            shown = "".join([format(byte, f"02{verb}") for byte in text.encode()[:precision]])
        case int(code), "c" if kind == "int64":
            shown = chr(code) if 0 <= code < 0xD800 or 0xDFFF < code < 0x110000 else "\ufffd"
        case int(0), _ if verb in "vdboxX" and precision == 0:
            return " " * width
        case int(whole), _ if verb in "vdboxX" or (verb == "s" and kind == "*big.Int"):
            shown = format(abs(whole), "d" if verb in "vs" else verb).zfill(precision or 0)
            return _signed(whole < 0, shown, flags if precision is None else flags.replace("0", ""), width)
        case float(fraction), "v" | "e" | "E" | "f" | "F" | "g" | "G":
            return _signed(fraction < 0, _float(abs(fraction), verb, precision), flags, width)
        case (str() | float(), "x" | "X") | (float(), "b") | (int(), "q"):
            raise Unsupported("sprintf", f"sprintf does not support %{flags}{verb} of {kind}")
        case _ if kind == "*big.Int":
            return f"%!{verb}(big.Int={argument})"
        case _:
            return f"%!{verb}({kind}={_formatted(argument, 'v', flags, width, precision)})"
    return shown.ljust(width) if "-" in flags else shown.rjust(width, "0" if "0" in flags else " ")


def _signed(negative: bool, digits: str, flags: str, width: int) -> str:
    sign = "-" if negative else "+" if "+" in flags else " " if " " in flags else ""
    if "-" in flags:
        return (sign + digits).ljust(width)
    return sign + digits.zfill(width - len(sign)) if "0" in flags else (sign + digits).rjust(width)


def _float(size: float, verb: str, precision: int | None) -> str:
    if verb in "eEfF":
        return format(size, f".{6 if precision is None else precision}{verb}")
    if precision is None:
        shortest = Decimal(repr(size)).normalize()
        precision = len(shortest.as_tuple().digits)
        if not -4 <= shortest.adjusted() < 6:
            return format(size, f".{precision - 1}{'E' if verb == 'G' else 'e'}")
        return format(shortest, "f")
    return format(size, f".{precision}{'G' if verb == 'G' else 'g'}")
