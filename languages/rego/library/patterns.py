"""`regex.*`, on RE2, whose syntax and choice of match are Go's."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import re2

from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego.library import accepts, as_text, failure, int64
from twinrun.languages.rego.limits import allow_items, allow_text
from twinrun.languages.rego.values import Number

_OPTIONS = re2.Options()
_OPTIONS.log_errors = False
_OPTIONS.max_mem = 32 << 20
# What RE2 takes and Go refuses: `\C`, and a group's name outside ASCII. Escapes are matched to skip them.
_ONLY_RE2 = re.compile(r"\\Q.*?(?:\\E|\Z)|(\\C|\(\?P?<\w*[^\x00-\x7f]\w*>)|\\.", re.DOTALL)
_REFERENCE = re.compile(r"\$(?:(\$)|(\w+)|\{(\w+)\})")


@lru_cache(maxsize=128)
def compiled(pattern: str) -> Any:
    """It searches UTF-8, which spares the library a conversion of offsets for each match."""
    if any(_ONLY_RE2.findall(pattern)):
        raise failure("the pattern is invalid")
    try:
        return re2.compile(pattern.encode(), _OPTIONS)
    except re2.error as error:
        reason = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
        if "too large" in reason:
            raise LimitReached("pattern", "a regular expression is too large") from None
        raise failure(f"the pattern is invalid: {reason}") from None


def _matches(pattern: str, text: bytes) -> Iterator[Any]:
    """Go skips an empty match that directly follows another match."""
    search, position, last_end = compiled(pattern).search, 0, -1
    while position <= len(text) and (found := search(text, position)):
        start, end = found.span()
        inside_character = start < len(text) and text[start] & 0xC0 == 0x80
        if end != last_end and not inside_character:
            yield found
        position, last_end = end + (start == end), end


def _find_all(pattern: str, text: str, most: Number) -> tuple[tuple[str, ...], ...]:
    count, size, rows = int64(most), 0, []
    compiled(pattern)
    for found in islice(_matches(pattern, text.encode()), count if count >= 0 else None):
        rows.append(tuple([as_text(group or b"") for group in (found.group(), *found.groups())]))
        allow_text(size := size + sum(map(len, rows[-1])))
        allow_items(len(rows) * len(rows[-1]))
    return tuple(rows)


def _split(pattern: str, text: str) -> tuple[str, ...]:
    compiled(pattern)
    if pattern and not text:
        return ("",)
    octets, parts, begin, last_start = text.encode(), [], 0, 0
    for found in _matches(pattern, octets):
        last_start = found.start()
        if found.end():
            parts.append(octets[begin:last_start])
            allow_items(len(parts))
        begin = found.end()
    if last_start != len(octets):
        parts.append(octets[begin:])
    return tuple(map(as_text, parts))


def _replace(text: str, pattern: str, template: str) -> str:
    names, octets, out, begin = compiled(pattern).groupindex, text.encode(), bytearray(), 0
    pieces = _REFERENCE.split(template)
    for found in _matches(pattern, octets):
        groups = (found.group(), *found.groups())
        out += octets[begin : found.start()] + pieces[0].encode()
        for at in range(1, len(pieces), 4):
            dollar, bare, braced, following = pieces[at : at + 4]
            name = bare or braced or ""
            numbered = re.fullmatch("0|[1-9][0-9]{0,7}", name)
            index = int(name) if numbered else names.get(name.encode(), names.get(name, len(groups)))
            out += b"$" if dollar else (index < len(groups) and groups[index]) or b""
            out += following.encode()
            allow_text(len(out))
        allow_text(len(out))
        begin = found.end()
    return as_text(bytes(out + octets[begin:]))


def quoted(text: str) -> str:
    return re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", text)


def _template_match(template: str, text: str, opening: str, closing: str) -> bool:
    if len(opening.encode()) != 1 or len(closing.encode()) != 1:
        raise failure("a delimiter must be one byte")
    pattern, depth, begin = "^", 0, 0
    for at, char in enumerate(template):
        if char == opening:
            if (depth := depth + 1) == 1:
                pattern, begin = pattern + quoted(template[begin:at]), at + 1
        elif char == closing:
            if (depth := depth - 1) < 0:
                break
            if not depth:
                compiled(f"^{template[begin:at]}$")
                pattern, begin = f"{pattern}({template[begin:at]})", at + 1
    if depth:
        raise failure("the delimiters are unbalanced")
    return is_match(f"{pattern}{quoted(template[begin:])}$", text)


def is_match(pattern: str, text: str) -> bool:
    return next(_matches(pattern, text.encode()), None) is not None


FUNCTIONS = {
    "regex.match": is_match,
    "regex.is_valid": accepts(compiled),
    "regex.split": _split,
    "regex.replace": _replace,
    "regex.find_n": lambda *args: tuple([groups[0] for groups in _find_all(*args)]),
    "regex.find_all_string_submatch_n": _find_all,
    "regex.template_match": _template_match,
}
