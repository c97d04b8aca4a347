"""Writes Lisp as people do."""

import math
from decimal import Decimal

from twinrun.generators.spelling import Hand, Spelling
from twinrun.languages.lisp.syntax import Case, Datum, Form, Text
from twinrun.languages.outcome import Unsupported

_MARKS: dict[Datum, str] = {"quote": "'", "quasiquote": "`", "unquote": ","}
_ESCAPES = {'"': r"\"", "\\": r"\\", "\n": r"\n", "\r": r"\r", "\t": r"\t"}
_DELIMITERS = "()'`,\""


def write(case: Case, hand: Hand) -> str:
    tokens = [token for datum in case.forms for token in _tokens(datum, hand)]
    return hand.joined(tokens, lambda a, b: a[-1] not in _DELIMITERS and b[0] not in _DELIMITERS, [";{}\n"])


def _tokens(datum: Datum, hand: Hand) -> list[str]:
    match datum:
        case None:
            return hand.either("empty-lists", ["nil"], ["(", ")"])
        case ".":
            raise Unsupported("a symbol that is a dot")
        case str(symbol):
            return [symbol]
        case Text(text):
            return ['"' + "".join([_character(character, hand) for character in text]) + '"']
        case Form((str(head), quoted), None) if head in _MARKS and not hand.does("long-quotes"):
            return [_MARKS[head], *_tokens(quoted, hand)]
        case Form(items, tail):
            if is_dotted := hand.does("dotted-lists"):
                cut = hand.choices.between(1, len(items))
                items, tail = items[:cut], Form(items[cut:], tail) if items[cut:] else tail
            ending = [".", *_tokens(tail, hand)] if is_dotted or tail is not None else []
            return ["(", *[token for item in items for token in _tokens(item, hand)], *ending, ")"]
    return [_number(datum, hand)]


def _character(character: str, hand: Hand) -> str:
    """A backslash before any other character than n, r and t only stands for that character."""
    others = [character] * (character in "\n\t") + [f"\\{character}"] * (character not in "nrt\r")
    return hand.either("escapes", _ESCAPES.get(character, character), *others)


def _number(number: float, hand: Hand) -> str:
    size = abs(number)
    plain, full = repr(size).removesuffix(".0"), f"{Decimal(repr(size)):f}"
    full += "" if "." in full else ".0"
    others = [full, f"0{full}", full.rstrip("0"), full.removeprefix("0"), f"{size:.17e}", f"{size:.17E}"]
    others += [size.hex(), size.hex().upper(), *([hex(int(size))] if size.is_integer() else [])]
    if math.copysign(1, number) < 0:
        return "-" + hand.either("other-numbers", plain, *others)
    others += ["1e999", "inf", "NaN", "0x1p9999"] if number == 0 else []  # What is not finite reads as 0.
    return hand.either("plus-signs", "", "+") + hand.either("other-numbers", plain, *others)


SPELLINGS = (Spelling(write, Case),)
