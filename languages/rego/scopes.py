"""What a name means: a local variable, a rule, an import, or a function."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.source import Position, Rejected

COMPILE_ERROR = "rego_compile_error"
STATIC_TYPE_ERROR = "rego_type_error"
UNSAFE_ERROR = "rego_unsafe_var_error"

Globals = Mapping[str, tuple[str, ...]]
"""The full path of each rule and import that a module can name, and of `input` and `data`."""

PART = s.Var("_(part)")
"""Holds the value of a part of a template string. No policy can spell it."""

_BUILTIN_ROOTS = frozenset([name.partition(".")[0] for name in SIGNATURES])


@lru_cache(maxsize=256)
def _numbered(number: int) -> core.Var:
    return core.Var(f"_{number}")


@dataclass(slots=True)
class Scope:
    """The names of one body."""

    declared: dict[str, core.Var] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)
    """Names that were used without a declaration, and so can no longer be declared."""
    names: set[str] = field(default_factory=set)
    """The variables that it mentions, by their unique names."""
    inner: set[str] = field(default_factory=set)
    """The same for its closures."""
    must_use: list[core.Var] = field(default_factory=list)


class Scopes:
    """The variables of one rule. Each gets a name that nothing else in the rule or its package has."""

    def __init__(self, known: Globals) -> None:
        self.known = known
        self.stack: list[Scope] = []
        self.written: dict[str, s.Var] = {}
        """How the source spells each variable that it has."""
        self._undeclared: dict[str, core.Var] = {}
        self._count = 0

    def temporary(self) -> core.Var:
        while True:
            self._count += 1
            var = _numbered(self._count)
            if var.name not in self.known:
                return var

    def _fresh(self, var: s.Var) -> core.Var:
        name = var.name
        if name[0] == "_":
            name = self.temporary().name
        while name in self.written or name in self.known or name in _BUILTIN_ROOTS:
            name = var.name + self.temporary().name
        self.written[name] = var
        return core.Var(name)

    def local(self, name: str) -> core.Var | None:
        for scope in reversed(self.stack):
            if name in scope.declared:
                return scope.declared[name]
        return None

    def use(self, var: s.Var) -> core.Var | tuple[str, ...]:
        """The variable of this name, or the path that it stands for."""
        scope = self.stack[-1]
        name = var.name
        if (found := self.local(name)) is None:
            scope.seen.add(name)
            if name in self.known and name != "_":
                return self.known[name]
            if name == "_" or name not in self._undeclared:
                self._undeclared[name] = self._fresh(var)
            found = self._undeclared[name]
        scope.names.add(found.name)
        return found

    def declare(self, var: s.Var, must_use: bool = False) -> core.Var:
        scope = self.stack[-1]
        name = var.name
        if name == "_":
            return self._fresh(var)
        if name in ("input", "data"):
            raise Rejected(COMPILE_ERROR, f"a variable must not shadow {name}", var.at)
        if name in scope.declared or name in scope.seen:
            done = "declared" if name in scope.declared else "used"
            raise Rejected(
                COMPILE_ERROR, f"variable {name} is {done} above; it can be declared only once, first", var.at
            )
        found = scope.declared[name] = self._fresh(var)
        if must_use:
            scope.must_use.append(found)
        return found

    def declare_pattern(self, term: s.Term, at: Position | None, assigned: bool = False) -> None:
        """Declare the variables of a pattern. One that is `assigned` to has no constants and no repeats."""
        found: dict[str, s.Var] = {}
        parts = [term]
        for part in parts:
            if isinstance(part, s.Var):
                if part.name in found and assigned:
                    self.declare(found[part.name])
                found[part.name] = part
            elif isinstance(part, s.Array):
                parts += part.items
            elif isinstance(part, s.Object):
                parts += [item for _, item in part.pairs]
            elif assigned:
                raise Rejected(COMPILE_ERROR, "only variables, arrays and objects can be assigned to", at)
        for name, var in found.items():
            if name != "_":
                self.declare(var)

    def leave(self) -> Scope:
        scope = self.stack.pop()
        scope.inner |= scope.names
        for var in scope.must_use:
            if var.name not in scope.inner:
                written = self.written[var.name]
                raise Rejected(COMPILE_ERROR, f"variable {written.name} is declared but not used", written.at)
        if self.stack:
            self.stack[-1].inner |= scope.inner
        return scope
