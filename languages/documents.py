"""Documents, their limits, and JSON. Numbers stay exact, and every fault has a position."""

import json
import re
from decimal import Decimal
from typing import TypeAlias

from twinrun.languages.nesting import MAX_NESTING, headroom, too_deep
from twinrun.languages.source import Position, Rejected, Source

Document: TypeAlias = bool | int | Decimal | str | list["Document"] | dict[str, "Document"] | None
"""A number is an `int` if it is written without a fraction or an exponent, and otherwise a `Decimal`."""

MAX_DIGITS = 4000
"""The most digits that a number may have, and its largest exponent."""

_JSON_TOKEN = re.compile(
    r'(?P<text>"[^"\\\n]*(?:\\.[^"\\\n]*)*"?)(?P<key>\s*:)?|(?P<open>[\[{])|(?P<close>[\]}])'
    r"|(?P<number>-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)|(?P<constant>NaN|-?Infinity)"
)
_SURROGATE = re.compile("[\ud800-\udfff]")


def parse_json(source: Source) -> Document:
    _vet_json(source)
    try:
        with headroom():
            document: Document = json.loads(source.text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        message = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"{message[0].lower()}{message[1:]}" if source.text.strip() else "the document is empty"
        raise Rejected("syntax", f"invalid JSON: {message}", source.at(error.pos)) from None
    return document


def exact_number(text: str, position: Position) -> int | Decimal:
    """The value of a well-formed decimal numeral."""
    digits, marked, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 10 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise Rejected("size", f"a number's digits and its exponent are limited to {MAX_DIGITS}", position)
    return Decimal(text) if marked or "." in digits else int(text)


def repeated_key(key: str, position: Position) -> Rejected:
    return Rejected("syntax", f"the key {json.dumps(key, ensure_ascii=False)} occurs twice", position)


def whole_characters(text: str, position: Position) -> str:
    """The decoded string, unless an escape left half of a character in it."""
    if not text.isascii() and _SURROGATE.search(text):
        raise Rejected("syntax", "this string has half of a surrogate pair", position)
    return text


def _vet_json(source: Source) -> None:
    """Refuse what `json.loads` would accept in silence, or refuse without a position."""
    keys: list[set[str]] = []
    for token in _JSON_TOKEN.finditer(source.text):
        match token.lastgroup:
            case "open":
                keys.append(set())
                if len(keys) > MAX_NESTING:
                    raise too_deep(source.at(token.start()))
            case "close":
                del keys[-1:]
            case "constant":
                raise Rejected("syntax", f"invalid JSON: {token[0]} is no number", source.at(token.start()))
            case "number":
                if not token[0].isdigit() or len(token[0]) > MAX_DIGITS:
                    exact_number(token[0], source.at(token.start()))
            case kind:
                text = token["text"][1:-1]
                if "\\" in text:
                    try:
                        text = whole_characters(json.loads(token["text"]), source.at(token.start()))
                    except json.JSONDecodeError:
                        return
                if kind == "key" and keys:
                    if text in keys[-1]:
                        raise repeated_key(text, source.at(token.start()))
                    keys[-1].add(text)
