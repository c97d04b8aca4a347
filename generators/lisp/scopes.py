"""What a place in a program can see, and how much may be done there."""

from typing import NamedTuple

from twinrun.languages.lisp.syntax import Datum

PARAMETERS = {
    "num": ("a", "b", "y", "z"),
    "list": ("xs", "ys"),
    "pair": ("p", "q"),
    "any": ("v", "w"),
    "fn": ("k",),
}
GLOBALS = {
    "num": ("total", "scale"),
    "list": ("stack",),
    "pair": ("cell",),
    "any": ("thing",),
    "fn": ("hook",),
}
COUNTERS = ("i", "n")
"""Numbers on which a loop or a recursion depends to end. Nothing else assigns them."""
CLOSURE_PARAMETER = "x"

KIND_OF = {name: kind for table in (PARAMETERS, GLOBALS) for kind, names in table.items() for name in names}
KIND_OF |= dict.fromkeys((*COUNTERS, CLOSURE_PARAMETER, "c"), "num")

_VALUES = ("num", "list", "pair", "any", "fn")
FITS = {
    "num": ("num",),
    "pair": ("pair",),
    "list": ("list", "pair"),
    "fn": ("fn",),
    **dict.fromkeys(("any", "test", "effect"), _VALUES),
}
"""The kinds of value that will do where a kind is asked for."""


class Function(NamedTuple):
    """A global function of the program's own."""

    name: str
    kind: str
    parameters: tuple[str, ...]
    more: str | None
    allowance: int
    written: Datum
    """Its parameter list."""


class Scope(NamedTuple):
    names: tuple[str, ...]
    depth: int
    """How much deeper forms may nest."""
    allowance: int
    """Roughly how many calls and passes one evaluation may make. Loops and calls divide it."""
    in_closure: bool = False
    """A closure calls no variable, which might come to hold the closure itself."""
    again: Function | None = None
    """The function to call with `(- n 1)`."""

    def inside(self, names: tuple[str, ...]) -> "Scope":
        """One level down, with more variables."""
        allowance = self.allowance // 3 if "i" in names or CLOSURE_PARAMETER in names else self.allowance
        in_closure = self.in_closure or CLOSURE_PARAMETER in names
        return Scope(self.names + names, self.depth - 1, allowance, in_closure, self.again)

    def variables(self, kinds: tuple[str, ...]) -> list[str]:
        hidden = "fn" if self.in_closure else None
        return [name for name in self.names if (kind := KIND_OF[name]) in kinds and kind != hidden]
