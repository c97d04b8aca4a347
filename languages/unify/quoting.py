"""Quoted atoms and strings, with the escapes of Prolog and of JSON."""

import re

_NAMED = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_ITSELF = "\\'\"`/"
_ESCAPES = {character: f"\\{letter}" for letter, character in _NAMED.items() if letter in "nrt"}
_ESCAPE = r"\\(?:u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|x([0-9a-fA-F]+)\\|(.))"


def quote(text: str, mark: str) -> str:
    text = text.replace("\\", "\\\\").replace(mark, f"\\{mark}")
    if not text.isprintable():
        text = "".join([character if character.isprintable() else _escaped(character) for character in text])
    return f"{mark}{text}{mark}"


def _escaped(character: str) -> str:
    code = ord(character)
    return _ESCAPES.get(character) or (f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}")


def unquote(token: str) -> str:
    """The text between the marks. Raises `ValueError` for a bad escape."""
    mark, body = token[0], token[1:-1]
    if "\\" not in body and mark not in body:
        return body
    text = re.sub(f"{_ESCAPE}|{mark}{mark}", _unescaped, body)
    try:
        # Joins the surrogate pairs in which JSON writes characters beyond U+FFFF.
        return text.encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        raise ValueError("this text has half of a surrogate pair") from None


def _unescaped(escape: re.Match[str]) -> str:
    if digits := escape[1] or escape[2] or escape[3]:
        if int(digits, 16) > 0x10FFFF:
            raise ValueError("this text has an escape beyond the last character of Unicode")
        return chr(int(digits, 16))
    letter = escape[4] or escape[0][0]
    if letter not in _NAMED and letter not in _ITSELF:
        raise ValueError(f"unknown escape \\{letter}; write \\\\ for a backslash")
    return _NAMED.get(letter, letter)
