"""Which function a name calls: one of the policy's, a builtin, or one that only the policy's host has."""

from typing import NamedTuple

from twinrun.languages.outcome import Unsupported
from twinrun.languages.rego import core
from twinrun.languages.rego.scopes import STATIC_TYPE_ERROR, Globals
from twinrun.languages.rego.signatures import SIGNATURES, is_out_of_scope
from twinrun.languages.source import Position, Rejected
from twinrun.languages.suggest import suggestion

_BARE_HOST_BUILTINS = ("external_data", "isManaged")
"""Gatekeeper's and Trivy's. Any other name without a dot is more likely a slip than a host's builtin."""


class Function(NamedTuple):
    name: str
    arity: int | None
    """None for one that twinrun does not have."""


class Unknown(NamedTuple):
    """A use of a function that twinrun does not have."""

    names: tuple[str, ...]
    at: Position | None


class Functions:
    def __init__(self) -> None:
        self.defined: dict[core.Path, Function] = {}
        """The policy's own, by their full paths."""

    def find(self, names: tuple[str, ...], known: Globals) -> Function | None:
        """None where the name leads into the policy or a document, and finds no function there."""
        if names[0] in known:
            return self.defined.get(known[names[0]] + names[1:])
        name = ".".join(names)
        return Function(name, len(SIGNATURES[name].params) if name in SIGNATURES else None)

    def is_of_host(self, names: tuple[str, ...]) -> bool:
        """Whether an unknown name may be a builtin of OPA's or of a program that embeds it."""
        if is_out_of_scope(names) or names[0] in _BARE_HOST_BUILTINS:
            return True
        return len(names) > 1 and not any(path[-len(names) :] == names for path in self.defined)

    def undefined(self, names: tuple[str, ...], at: Position | None) -> Rejected:
        written = ".".join(names)
        known = [name for name in SIGNATURES if not name.startswith("internal.")]
        known += [str(path[-1]) for path in self.defined]
        return Rejected(STATIC_TYPE_ERROR, f"undefined function {written}{suggestion(written, known)}", at)


def unsupported(name: str) -> Unsupported:
    """What an evaluator raises when it comes to call a builtin that twinrun does not have."""
    return Unsupported(name, f"the builtin {name} is not supported")


def check_stand_in(program: core.Program, function: str, other: str, arity: int) -> None:
    """The arity of a host's builtin shows only in a call, so only then can its replacement be checked."""
    if function not in SIGNATURES and function not in program.functions:
        node, signature = program.functions.get(other), SIGNATURES.get(other)
        params = node.branches()[0].params if node else signature and signature.params
        if params is not None and len(params) != arity:
            raise Rejected(STATIC_TYPE_ERROR, f"{other} and {function} differ in arity")
