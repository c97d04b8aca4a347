"""Writes programs and states as text."""

from collections.abc import Mapping
from decimal import Decimal

from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    Case,
    Const,
    If,
    Less,
    Mul,
    Node,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
    statements,
)

_INDENT = "    "
_WIDEST_INLINE = 40
_OPERATORS = {And: ("&&", 1), Less: ("<", 2), Add: ("+", 3), Sub: ("-", 3), Mul: ("*", 4)}
_TIGHTEST = 5


def show_case(case: Case) -> str:
    comment = f"// input: {show_state(case.state)}\n" if case.state else ""
    return f"{comment}{show(case.program)}\n"


def show_state(state: Mapping[str, int]) -> str:
    fields = [f'"{name}": {show_integer(value)}' for name, value in state.items()]
    return f"{{{', '.join(fields)}}}"


def show_integer(value: int) -> str:
    """`str` refuses an integer of more than 4,300 digits, and `Decimal` does not."""
    return str(Decimal(value))


def show(node: Node) -> str:
    """A command or an expression as source text."""
    return _show(node, "", 0)


def _show(node: Node, indent: str, binding: int) -> str:
    """`binding` is the precedence that an operator needs here to go without parentheses."""
    match node:
        case Const(value):
            return show_integer(value)
        case Var(name):
            return name
        case Bool(truth):
            return "true" if truth else "false"
        case Not(operand):
            return f"!{_show(operand, indent, _TIGHTEST)}"
        case Add() | Sub() | Mul() | Less() | And():
            sign, level = _OPERATORS[type(node)]
            text = f"{_show(node.left, indent, level)} {sign} {_show(node.right, indent, level + 1)}"
            return text if level >= binding else f"({text})"
        case Skip():
            return "skip"
        case Assign(name, expression):
            return f"{name} = {show(expression)}"
        case Seq():
            return f";\n{indent}".join([_show(command, indent, 0) for command in statements(node)]) or "skip"
        case If(test, then, otherwise):
            return f"if ({show(test)}) then {_block(then, indent)} else {_block(otherwise, indent)}"
        case While(test, body):
            return f"while ({show(test)}) do {_block(body, indent)}"


def _block(body: Node, indent: str) -> str:
    text = _show(body, indent + _INDENT, 0)
    if isinstance(body, Skip | Assign) and len(text) <= _WIDEST_INLINE:
        return f"{{ {text} }}"
    return f"{{\n{indent}{_INDENT}{text}\n{indent}}}"
