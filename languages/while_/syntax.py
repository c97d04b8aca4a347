"""The syntax tree."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from twinrun.languages import tree as any_tree
from twinrun.languages.source import Position


@dataclass(frozen=True, slots=True)
class Const:
    value: int


@dataclass(frozen=True, slots=True)
class Var:
    name: str


@dataclass(frozen=True, slots=True)
class Add:
    left: IntExpr
    right: IntExpr


@dataclass(frozen=True, slots=True)
class Sub:
    left: IntExpr
    right: IntExpr


@dataclass(frozen=True, slots=True)
class Mul:
    left: IntExpr
    right: IntExpr


@dataclass(frozen=True, slots=True)
class Bool:
    value: bool


@dataclass(frozen=True, slots=True)
class Less:
    left: IntExpr
    right: IntExpr


@dataclass(frozen=True, slots=True)
class And:
    left: BoolExpr
    right: BoolExpr


@dataclass(frozen=True, slots=True)
class Not:
    operand: BoolExpr


@dataclass(frozen=True, slots=True)
class Skip:
    pass


@dataclass(frozen=True, slots=True)
class Assign:
    name: str
    value: IntExpr
    position: Position | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Seq:
    """Commands in order. A tuple rather than a pair, so that a long program is not a deep tree."""

    commands: tuple[Command, ...]


@dataclass(frozen=True, slots=True)
class If:
    test: BoolExpr
    then: Command
    otherwise: Command
    position: Position | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class While:
    test: BoolExpr
    body: Command
    position: Position | None = field(default=None, compare=False, repr=False, kw_only=True)


IntExpr = Const | Var | Add | Sub | Mul
BoolExpr = Bool | Less | And | Not
Command = Skip | Assign | Seq | If | While
Node = IntExpr | BoolExpr | Command
AnyNode = TypeVar("AnyNode", IntExpr, BoolExpr, Command)

_BINARY = frozenset({Add, Sub, Mul, Less, And})


@dataclass(frozen=True)
class Case:
    """A program and the state in which it starts."""

    program: Command
    state: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def nodes(self) -> list[Node]:
        return walk(self.program)

    @cached_property
    def variables(self) -> list[str]:
        """The variables that the final state shows: all that the program or the input mentions."""
        names = {node.name for node in self.nodes if type(node) is Var or type(node) is Assign}
        return sorted(names.union(self.state))


def statements(command: Command) -> tuple[Command, ...]:
    """The commands that run one after the other, none of them a sequence."""
    if not isinstance(command, Seq):
        return (command,)
    flat: list[Command] = []
    for part in command.commands:
        flat += statements(part) if type(part) is Seq else (part,)
    return tuple(flat)


def sequence(*commands: Command) -> Command:
    """The commands in order, in the form that the parser gives them."""
    if Seq in map(type, commands):
        commands = statements(Seq(commands))
    return Seq(commands) if len(commands) > 1 else commands[0] if commands else Skip()


def walk(tree: Node) -> list[Node]:
    """Every node, level by level."""
    # This runs on every node of every case, and testing a type is several times quicker than `match`.
    found: list[Any] = [tree]
    for node in found:
        kind = type(node)
        if kind in _BINARY:
            found += (node.left, node.right)
        elif kind is Assign:
            found.append(node.value)
        elif kind is Seq:
            found += node.commands
        elif kind is Not:
            found.append(node.operand)
        elif kind is If:
            found += (node.test, node.then, node.otherwise)
        elif kind is While:
            found += (node.test, node.body)
    return found


def rewrite(tree: AnyNode, rule: Callable[[Any], Any]) -> AnyNode:
    """Replace every node, from the leaves up, by what `rule` returns for it: one of the same sort.

    Sequences are flattened before `rule` sees them.
    """
    return any_tree.rewrite(tree, lambda node: rule(sequence(*node.commands) if type(node) is Seq else node))
