"""The patterns that mean the same in Python's `re`, Rust's `regex` and ECMAScript's `std::regex`.

It is a small grammar of what all three share. Anything else is taken to differ, including every invalid
pattern: the dialects do not agree on which those are.
"""

import re
from collections.abc import Iterable

# Rust limits the size of a compiled pattern, and how deeply it nests.
_LONGEST = 200
_MOST_REPEATS = 100

_MEMBER = r"""[A-Za-z0-9 _.,:;!?@\#%+*/=<>()'"$]"""
_RANGE = re.compile(r"([^\[])-([^\]])")
_PIECE = re.compile(
    rf"""(?: (?P<open> \( (?:\?:)? ) | \| | [^\x00-\x7f] )
      | (?P<atom> (?P<close> \) ) | \. | \\ [.*+?()\[\]{{}}|^$\\] | (?! [.*+?()\[\]{{}}|^$\\] ) [ -~]
                | (?P<set> \[ (?![:.=]) \^? (?: [A-Za-z0-9]-[A-Za-z0-9] | {_MEMBER} )+ -? \] ) )
        (?P<repeat> [*+?] | \{{ (?P<least>[0-9]+) (?: , (?P<most>[0-9]+)? )? \}} )?""",
    re.VERBOSE,
)


def is_portable(pattern: str, texts: Iterable[str]) -> bool:
    """Whether the dialects agree on matching the whole of any concatenation of `texts`.

    The texts count because `std::regex` reads bytes, and its `.` does not match a carriage return.
    """
    pieces = _pieces(pattern.removeprefix("^").removesuffix("$"))
    if pieces is None:
        return False
    wide = [piece for piece in pieces if (piece["atom"] or "").startswith((".", "[^"))]
    has_dot = any([piece["atom"] == "." for piece in wide])
    counts_characters = any([piece["repeat"] != "*" for piece in wide])
    return not any([(has_dot and "\r" in t) or (counts_characters and not t.isascii()) for t in texts])


def _pieces(pattern: str) -> list[re.Match[str]] | None:
    if len(pattern) > _LONGEST:
        return None
    pieces, offset, depth = [], 0, 0
    while offset < len(pattern):
        if not (piece := _PIECE.match(pattern, offset)) or not _is_in_bounds(piece):
            return None
        depth += bool(piece["open"]) - bool(piece["close"])
        if depth < 0:
            return None
        pieces.append(piece)
        offset = piece.end()
    return None if depth else pieces


def _is_in_bounds(piece: re.Match[str]) -> bool:
    if any([low > high for low, high in _RANGE.findall(piece["set"] or "")]):
        return False
    if piece["least"] is None:
        return True
    # Counts on groups would multiply.
    return not piece["close"] and int(piece["least"]) <= int(piece["most"] or piece["least"]) <= _MOST_REPEATS
