"""An operation on variables that a loop does not assign has the same value in every pass.

It is computed once, before the loop, into a variable with an unused name. Expressions have no effects and
cannot fail, so that is harmless even if the loop, or the branch that held the operation, never runs.
"""

from collections.abc import Iterable
from itertools import count

from twinrun.languages.context import Context
from twinrun.languages.tree import rewrite
from twinrun.languages.while_.syntax import (
    Add,
    Assign,
    Command,
    Const,
    If,
    IntExpr,
    Mul,
    Node,
    Seq,
    Sub,
    Var,
    While,
    sequence,
)
from twinrun.optimized.while_.assigned import assigned


def hoist(program: Command, variables: Iterable[str], context: Context) -> Command:
    return _Hoisting(variables, context).command(program)


class _Hoisting:
    """One pass, in which an operation leaves as many loops as it can."""

    def __init__(self, variables: Iterable[str], context: Context) -> None:
        taken = set(variables)
        self._unused = (name for number in count(1) if (name := f"t{number}") not in taken)
        self._context = context
        self._setups: list[dict[IntExpr, Var]] = []
        """For each enclosing loop from the outermost, the operations to compute before it."""
        self._levels: dict[str, int] = {}
        """How many of those loops assign each variable. They are always the outermost ones."""

    def command(self, command: Command) -> Command:
        match command:
            case Assign():
                return rewrite(command, self._lift) if self._setups else command
            case Seq():
                return sequence(*[self.command(part) for part in command.commands])
            case If():
                test = rewrite(command.test, self._lift) if self._setups else command.test
                return If(test, self.command(command.then), self.command(command.otherwise))
            case While():
                return self._loop(command)
        return command

    def _loop(self, loop: While) -> Command:
        changing = assigned(loop.body)
        self._setups.append({})
        self._levels.update(dict.fromkeys(changing, len(self._setups)))
        rest = While(rewrite(loop.test, self._lift), self.command(loop.body))
        setup = [Assign(variable.name, operation) for operation, variable in self._setups.pop().items()]
        self._levels.update(dict.fromkeys(changing, len(self._setups)))
        return sequence(*setup, rest)

    def _lift(self, node: Node) -> Node:
        # From the leaves up: a fixed operation becomes a fixed variable, so that its parent may follow.
        if not isinstance(node, (Add, Sub, Mul)):
            return node
        level = max(self._level(node.left), self._level(node.right))
        if level == len(self._setups):
            return node
        self._context.fire("hoisting")
        if (temporary := self._setups[level].get(node)) is None:
            temporary = self._setups[level][node] = Var(next(self._unused))
            self._levels[temporary.name] = level
        return temporary

    def _level(self, operand: IntExpr) -> int:
        if type(operand) is Var:
            return self._levels.get(operand.name, 0)
        return 0 if type(operand) is Const else len(self._setups)
