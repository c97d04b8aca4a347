"""A variable that has the same value on every path to a point can be replaced by that value there.

Nothing is assumed about the starting state, and whatever a loop assigns is unknown in it and after it.
A branch whose test is a constant takes only one way, and a loop whose test is false on entry never runs.
"""

from collections.abc import Callable

from twinrun.languages.context import Context
from twinrun.languages.tree import rewrite
from twinrun.languages.while_.syntax import (
    Assign,
    Bool,
    Command,
    Const,
    If,
    Node,
    Seq,
    Skip,
    Var,
    While,
    sequence,
)
from twinrun.optimized.while_.assigned import assigned

_FALSE = Bool(False)


def propagate(program: Command, simplify: Callable[[Node], Node], context: Context) -> Command:
    """`simplify` is applied to each operation as its operands become known."""
    return _Propagation(simplify, context).command(program)


class _Propagation:
    def __init__(self, simplify: Callable[[Node], Node], context: Context) -> None:
        self._simplify = simplify
        self._context = context
        self._known: dict[str, Const | None] = {}

    def command(self, command: Command) -> Command:
        match command:
            case Assign():
                value = rewrite(command.value, self._substitute)
                self._known[command.name] = value if isinstance(value, Const) else None
                return command if value is command.value else Assign(command.name, value)
            case Seq():
                return sequence(*[self.command(part) for part in command.commands])
            case If():
                return self._branch(command)
            case While():
                return self._loop(command)
        return command

    def _substitute(self, node: Node) -> Node:
        if type(node) is not Var:
            return self._simplify(node)
        if value := self._known.get(node.name):
            self._context.fire("constant-propagation")
        return value or node

    def _branch(self, branch: If) -> Command:
        test = rewrite(branch.test, self._substitute)
        if isinstance(test, Bool):
            self._context.fire("constant-propagation")
            return self.command(branch.then if test.value else branch.otherwise)
        # Saving only what the branch assigns keeps the cost independent of the number of variables.
        before = {name: self._known.get(name) for name in assigned(branch)}
        then = self.command(branch.then)
        after_then = {name: self._known.get(name) for name in before}
        self._known.update(before)
        otherwise = self.command(branch.otherwise)
        self._known.update({name: None for name, value in after_then.items() if value != self._known[name]})
        return If(test, then, otherwise)

    def _loop(self, loop: While) -> Command:
        if rewrite(loop.test, self._substitute) == _FALSE:
            self._context.fire("constant-propagation")
            return Skip()
        unknown = dict.fromkeys(assigned(loop.body))
        self._known.update(unknown)
        test = rewrite(loop.test, self._substitute)
        body = self.command(loop.body)
        self._known.update(unknown)
        return While(test, body)
