"""Checks a tree that did not come from the parser."""

from typing import cast

from twinrun.languages.while_.parser import NAME
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    BoolExpr,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
)

_COMMAND, _INTEGER, _TEST = "a command", "an integer expression", "a test"


def require_program(tree: object) -> Command:
    """The tree, if it is a well-formed command. Otherwise raises `TypeError`, naming the faulty part."""
    pending = [(tree, _COMMAND)]
    for part, sort in pending:
        if _sort(part) != sort:
            raise TypeError(f"expected {sort}, got {part!r}")
        pending += _parts(part)
    return cast(Command, tree)


def _sort(part: object) -> str | None:
    if isinstance(part, Command):
        return _COMMAND
    return _INTEGER if isinstance(part, IntExpr) else _TEST if isinstance(part, BoolExpr) else None


def _parts(node: object) -> list[tuple[object, str]]:
    match node:
        case Skip() | Bool(bool()):
            return []
        case Const(value) if type(value) is int:
            return []
        case Var(str(name)) if NAME.fullmatch(name):
            return []
        case Assign(str(name), expression) if NAME.fullmatch(name):
            return [(expression, _INTEGER)]
        case Add(left, right) | Sub(left, right) | Mul(left, right) | Less(left, right):
            return [(left, _INTEGER), (right, _INTEGER)]
        case And(first, second):
            return [(first, _TEST), (second, _TEST)]
        case Not(operand):
            return [(operand, _TEST)]
        case Seq([*commands]):
            return [(command, _COMMAND) for command in commands]
        case If(test, then, otherwise):
            return [(test, _TEST), (then, _COMMAND), (otherwise, _COMMAND)]
        case While(test, body):
            return [(test, _TEST), (body, _COMMAND)]
    raise TypeError(f"{node!r} holds a value that the language does not have")
