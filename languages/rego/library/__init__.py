"""The builtins that OPA leaves to Go's libraries: patterns, encodings, quantities, addresses and time.

Both evaluators call these, so comparing the two says nothing about them. The laws in
`builtin/rego/identities.py` and the third-party engines do. A module is imported when it is first needed.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from twinrun.languages.outcome import ProgramError, Unsupported
from twinrun.languages.rego.core import BUILTIN_ERROR, TYPE_ERROR
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.types import has_kind, show_type
from twinrun.languages.rego.values import FALSE, TRUE, Number, Value

LOCAL_ZONE = "the host's time zone"
"""The kind of `Unsupported` for a call that asks for it."""

_MODULES = {
    "regex.globs_match": "globs", "glob": "globs", "regex": "patterns", "yaml": "yaml_text",
    "json": "json_text", "base64": "encodings", "base64url": "encodings", "hex": "encodings",
    "urlquery": "encodings", "crypto": "encodings", "units": "quantities", "semver": "quantities",
    "net": "networks", "time": "times",
}  # fmt: skip
NAMES = frozenset(name for name in SIGNATURES if name.partition(".")[0] in _MODULES) - {
    "json.filter", "json.remove", "json.patch",
}  # fmt: skip


@cache
def function(name: str) -> Callable[..., Value]:
    """The builtin. It raises `ProgramError` where it fails."""
    module = _MODULES.get(name) or _MODULES[name.partition(".")[0]]
    apply = import_module(f"{__name__}.{module}").FUNCTIONS[name]

    def call(*args: Value) -> Value:
        if name.endswith("is_valid") and not isinstance(args[0], str):
            return FALSE
        for number, (arg, wanted) in enumerate(zip(args, SIGNATURES[name].params, strict=True), 1):
            if not has_kind(arg, wanted) and name != "net.cidr_contains_matches":
                raise mistyped(f"operand {number} must be {show_type(wanted)}")
        result: Value | bool = apply(*args)
        return (TRUE if result else FALSE) if isinstance(result, bool) else result

    return call


def failure(message: str) -> ProgramError:
    return ProgramError(BUILTIN_ERROR, message)


def mistyped(message: str) -> ProgramError:
    return ProgramError(TYPE_ERROR, message)


def accepts(read: Callable[[str], object]) -> Callable[[str], bool]:
    def is_valid(text: str) -> bool:
        try:
            read(text)
        except ProgramError:
            return False
        return True

    return is_valid


def int64(number: Number) -> int:
    if number != int(number) or not -(2**63) <= number < 2**63:
        raise mistyped("an operand must be a whole number that fits in 64 bits")
    return int(number)


def as_text(octets: bytes) -> str:
    """Go's strings hold any bytes. Ours hold characters."""
    try:
        return octets.decode()
    except UnicodeDecodeError:
        raise Unsupported("bytes that are not UTF-8", "a builtin gives a string that is not UTF-8") from None
