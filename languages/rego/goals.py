"""Statements between name resolution and ordering: calls are flat, but references are still nested."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from twinrun.languages.rego import core
from twinrun.languages.rego.syntax import Collection
from twinrun.languages.source import Position


@dataclass(slots=True)
class Reference:
    root: core.Root | Operand
    path: list[Operand]


@dataclass(slots=True)
class Composite:
    kind: Collection
    items: list[Operand]


@dataclass(slots=True)
class Block:
    """A body, and the terms that are wanted from each of its solutions."""

    goals: list[Goal]
    head: list[Operand]
    names: set[str]
    """The variables that it mentions outside its own closures."""
    mentions: set[str]
    """All the variables that it mentions."""
    closed: bool = False
    """Whether it may bind no variable of its own, as a part of a template string may not."""
    ordered: tuple[core.Body, tuple[core.Term, ...]] | None = None


@dataclass(slots=True)
class Closure:
    kind: Collection
    block: Block


@dataclass(slots=True)
class Universal:
    key: str
    value: str
    block: Block


Operand: TypeAlias = core.Const | core.Var | Reference | Composite | Closure


@dataclass(slots=True)
class Goal:
    """For a call, `subject` is the function and `output` the operand that takes its value."""

    form: Literal["test", "=", ":=", "==", "call", "every"]
    operands: list[Operand]
    changes: tuple[core.Patch | core.Mock, ...]
    at: Position | None
    negated: bool = False
    subject: str | Universal = ""
    output: Operand | None = None
    may_output: bool = False
    """The function's arity is not known, so its last operand takes its value if nothing has bound that."""
