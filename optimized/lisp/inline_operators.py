"""The commonest builtins, interpreted without an argument list.

These apply only when the head's value is the builtin itself, and leave every unusual case to `builtins`.
"""

from collections.abc import Sequence

from twinrun.optimized.lisp.builtins import ARITHMETIC, ORDERS, call_builtin, operate
from twinrun.optimized.lisp.code import Action, Frame, Node
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.words import NIL, PAIR, TRUE, Word


def inline_action(machine: Machine, name: str, operands: Sequence[Node]) -> Action | None:
    match operands:
        case [left, right] if name in ARITHMETIC:
            return _arithmetic(machine, name, left, right)
        case [left, right] if name in ORDERS or name == "=":
            return _comparison(machine, name, left, right)
        case [left, right] if name == "cons":
            return _cons(machine, left, right)
        case [operand] if name in ("car", "cdr"):
            return _half(machine, name, operand)
    return None


def _holding(machine: Machine, held: Word, node: Node, frame: Frame) -> Word:
    machine.stack.append(held)
    value = node.run(frame)
    machine.stack.pop()
    return value


def _arithmetic(machine: Machine, name: str, left: Node, right: Node) -> Action:
    calculate = ARITHMETIC[name]

    def action(frame: Frame, head: Word) -> Word:
        a = left.run(frame)
        b = right.run(frame)
        if type(a) is float and type(b) is float and b:
            result = calculate(a, b)
            return result if result - result == 0.0 else 0.0
        # Had `a` been collected meanwhile, its tag would still name its type for the error.
        return operate(machine, name, a, b)

    return action


def _comparison(machine: Machine, name: str, left: Node, right: Node) -> Action:
    holds, variables = ORDERS.get(name, float.__eq__), machine.globals

    def action(frame: Frame, head: Word) -> Word:
        a = left.run(frame)
        if type(a) is not float:
            return operate(machine, name, a, _holding(machine, a, right, frame))
        b = right.run(frame)
        if type(b) is not float:
            return operate(machine, name, a, b)
        return variables[TRUE] if holds(a, b) else NIL

    return action


def _cons(machine: Machine, left: Node, right: Node) -> Action:
    cons = machine.heap.cons

    def action(frame: Frame, head: Word) -> Word:
        car = left.run(frame)
        return cons(car, right.run(frame) if type(car) is float else _holding(machine, car, right, frame))

    return action


def _half(machine: Machine, name: str, operand: Node) -> Action:
    read = machine.heap.car if name == "car" else machine.heap.cdr

    def action(frame: Frame, head: Word) -> Word:
        pair = operand.run(frame)
        return read(pair) if type(pair) is int and pair >= PAIR else call_builtin(machine, name, [pair])

    return action
