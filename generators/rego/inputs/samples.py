"""Values for a purpose: near another, of each type, or fit for a pattern or a parser."""

import ipaddress
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from twinrun.generators.patterns import matching
from twinrun.languages.rego.values import FALSE, TRUE, Bool, MaybeValue, Obj, Value

KINDS: tuple[Value, ...] = ("a", 2, ("a",), Obj({"a": "b"}), TRUE, None)

_WELL_FORMED: dict[str, tuple[str, ...]] = {
    "to_number": ("2",),
    "units.": ("2", "500m", "1Gi"),
    "json.unmarshal": ("{}",),
    "json.is_valid": ("{}", "{"),
    "yaml.": ("a: b",),
    "base64": ("YWI=",),
    "hex.": ("6162",),
    "semver.": ("1.2.3",),
    "time.parse_rfc3339_ns": ("2024-02-29T12:00:00Z", "1999-12-31T23:59:59Z", "2100-01-01T00:00:00Z"),
    "time.parse_duration_ns": ("1s", "90m", "1000h"),
    "net.cidr_": ("10.0.0.0/8", "0.0.0.0/0"),
}
"""For the builtins whose names start so."""


def fresh(unlike: MaybeValue) -> Value:
    """A value that is not this one, and of its type if that is a number."""
    if isinstance(unlike, int | Decimal):
        return unlike + 7
    return "other" if unlike == "some" else "another" if unlike == "other" else "some"


def near(value: Value) -> list[Value]:
    match value:
        case Bool():
            return [FALSE if value is TRUE else TRUE]
        case int() | Decimal():
            return [value - 1, value + 1]
        case str():
            return [f"{value}x"]
    return [fresh(value)]


def sibling(value: MaybeValue) -> MaybeValue:
    """Much the same, but told apart from it: it has a field more, or ends differently."""
    if isinstance(value, Obj):
        number = value.get("copy")
        return Obj(value | {"copy": number + 1 if isinstance(number, int) else 1})
    return f"{value}2" if isinstance(value, str) else fresh(value)


def arguments(name: str, args: Sequence[MaybeValue]) -> Iterator[tuple[int, Sequence[Value]]]:
    """Values to try for some of a builtin's arguments, by their positions."""
    texts = [arg if isinstance(arg, str) else "" for arg in args]
    if name.startswith("regex.") and args[1:]:
        pattern, text = (1, 0) if name == "regex.replace" else (0, 1)
        yield text, [*matching(texts[pattern]), f"{texts[text]}!", f"!{texts[text]}"]
        yield pattern, ["^[a-z]+$", "^[0-9]+$"]
    elif name == "glob.match":
        yield 2, _globbed(texts[0], args[1])
        yield 0, ["*", f"{texts[2][:1]}*"]
    elif name in ("net.cidr_contains", "net.cidr_intersects"):
        yield 1, _addresses(texts[0], ranges=name == "net.cidr_intersects")
    elif name == "semver.compare":
        for index, other in enumerate(texts[::-1]):
            yield index, [other, f"{other}-rc1", "0.0.1", "99.0.0"]
    for prefix, values in _WELL_FORMED.items():
        if name.startswith(prefix):
            yield from [(index, values) for index in range(len(args))]


def _globbed(pattern: str, delimiters: MaybeValue) -> list[Value]:
    joint = delimiters[0] if isinstance(delimiters, tuple) and delimiters else "."
    plain = re.sub(r"\{([^,}]*)[^}]*\}|\[(.)[^\]]*\]", lambda x: x[1] or x[2] or "", pattern).replace(
        "?", "a"
    )
    return [*[re.sub(r"\*+", lambda _, x=x: x, plain) for x in ("a", f"a{joint}b")], f"x{plain}"]  # type: ignore[misc]


def _addresses(cidr: str, ranges: bool) -> list[Value]:
    """The first and the last of a network, and their neighbours outside it."""
    found: list[Value] = []
    with suppress(ValueError):
        network = ipaddress.ip_network(cidr, strict=False)
        for edge, step in ((network[0], 0), (network[-1], 0), (network[-1], 1), (network[0], -1)):
            found.append(f"{edge + step}{f'/{network.max_prefixlen}' * ranges}")
    return found
