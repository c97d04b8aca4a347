"""Compiles a program to a Python function, whose integers and control flow mean what While's do.

Variables become numbered locals, so no name from the program ever reaches Python. CPython allows only 20
nested loops, 100 levels of indentation and 200 of parentheses. What lies deeper is outlined: it moves to an
inner function that shares the variables. CPython takes longer to read a short program than to run it, so the
source is kept brief.
"""

from collections.abc import Iterator
from typing import Any, NoReturn

from twinrun.languages.context import Context
from twinrun.languages.while_.limits import most_bits, too_large, too_many_passes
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
    walk,
)
from twinrun.optimized.while_.assigned import assigned

OUTLINED = "outlined"
"""The tier in which even shallow code is outlined."""

_OPERATORS = {Add: "+", Sub: "-", Mul: "*", Less: "<", And: "and"}
_PRECEDENCE = {And: 1, Not: 2, Less: 3, Add: 4, Sub: 4, Mul: 5}


class Compiled:
    """One command as Python source. Only `own` variables are limited in size: a temporary may go unused."""

    def __init__(self, command: Command, own: frozenset[str], context: Context) -> None:
        self._own = own
        self._context = context
        self._most_blocks, self._most_operators = (1, 2) if context.tier == OUTLINED else (16, 64)
        self._bits = most_bits(context.fuel)
        self._locals: dict[str, str] = {}
        self._outlined: list[str] = []
        body: list[str] = []
        self._command(command, 1, body)
        shared = ", ".join(self._locals.values())
        self.source = "\n".join([f"def run({shared}):", *self._outlined, *body, " return locals()"])

    def run(self, state: dict[str, int], passes: Iterator[int]) -> None:
        """Update the state. Where there is a limit on fuel, each pass of a loop uses up one of `passes`."""
        namespace: dict[str, Any] = {"overflow": self._overflow, "spend": passes.__next__}
        exec(self.source, namespace)
        try:
            final = namespace.pop("run")(*[state.get(name, 0) for name in self._locals])
        except StopIteration:
            raise too_many_passes(self._context.fuel) from None
        state.update({name: final[local] for name, local in self._locals.items()})

    def _overflow(self, local: str) -> NoReturn:
        names = {local: name for name, local in self._locals.items()}
        raise too_large(names[local], self._context.fuel)

    def _command(self, command: Command, depth: int, lines: list[str]) -> None:
        indent = " " * depth
        match command:
            case Assign():
                local, value = self._local(command.name), self._expression(command.value)
                lines.append(f"{indent}{local} = {value}")
                if command.name in self._own and _may_run_away(command, repeated=depth > 1):
                    lines.append(f"{indent}if {local}.bit_length() > {self._bits}: overflow('{local}')")
            case Seq() if command.commands:
                for part in command.commands:
                    self._command(part, depth, lines)
            case If() | While() if depth > self._most_blocks + 1:
                lines.append(indent + self._outline_command(command))
            case If():
                lines.append(f"{indent}if {self._expression(command.test)}:")
                self._command(command.then, depth + 1, lines)
                if type(command.otherwise) is not Skip:
                    lines.append(f"{indent}else:")
                    self._command(command.otherwise, depth + 1, lines)
            case While():
                lines.append(f"{indent}while {self._expression(command.test)}:")
                if self._context.fuel is not None:
                    lines.append(f"{indent} spend()")
                self._command(command.body, depth + 1, lines)
            case _:
                lines.append(f"{indent}pass")

    def _expression(self, node: IntExpr | BoolExpr, depth: int = 0, loosest: int = 0) -> str:
        """In parentheses if its operator's precedence is below `loosest`."""
        if isinstance(node, Var):
            return self._local(node.name)
        if isinstance(node, Const):
            return hex(node.value)  # Python limits the length of decimal numerals only.
        if isinstance(node, Bool):
            return str(node.value)
        if depth >= self._most_operators:
            return self._outline([f"  return {self._expression(node)}"])
        precedence = _PRECEDENCE[type(node)]
        if isinstance(node, Not):
            text = f"not {self._expression(node.operand, depth + 1, precedence)}"
        else:
            left = self._expression(node.left, depth + 1, precedence)
            right = self._expression(node.right, depth + 1, precedence + 1)
            text = f"{left} {_OPERATORS[type(node)]} {right}"
        return f"({text})" if precedence < loosest else text

    def _outline_command(self, command: Command) -> str:
        changed = [self._local(name) for name in sorted(assigned(command))]
        body = [f"  nonlocal {', '.join(changed)}"] if changed else []
        self._command(command, 2, body)
        return self._outline(body)

    def _outline(self, body: list[str]) -> str:
        """Define a function with this body, and return a call of it."""
        self._context.fire("outlining")
        name = f"part{len(self._outlined)}"
        self._outlined += [f" def {name}():", *body]
        return f"{name}()"

    def _local(self, name: str) -> str:
        return self._locals.get(name) or self._locals.setdefault(name, f"v{len(self._locals)}")


def _may_run_away(assignment: Assign, repeated: bool) -> bool:
    """Whether to check the size: not of a sum that runs once, a constant, or a counter's step."""
    value = assignment.value
    if not repeated:
        return Mul in map(type, walk(value))
    if isinstance(value, (Add, Sub)) and type(value.right) is Const:
        return type(value.left) is not Var or value.left.name != assignment.name
    return type(value) is not Const
