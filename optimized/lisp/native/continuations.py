"""The rest of a form, for the interpreter to run when machine code has left it half done.

These are closures and not `partial` objects, through which deep recursion would use up the C stack.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from twinrun.optimized.lisp import builtins
from twinrun.optimized.lisp.code import MOVED, Form, Frame, Node
from twinrun.optimized.lisp.interpreter import action_for
from twinrun.optimized.lisp.machine import Machine, Passes
from twinrun.optimized.lisp.shapes import Apply, Cond, Let, Quasiquote, While
from twinrun.optimized.lisp.special_forms import fill_in, loop
from twinrun.optimized.lisp.words import NIL, Word

Finish: TypeAlias = Callable[[Machine, Frame, list[Word], Any], Any]
"""Takes the words that machine code held for the form, and the value of the part that was under way."""


def _run(nodes: Sequence[Node], frame: Frame) -> Word:
    value = NIL
    for node in nodes:
        value = node.run(frame)
    return value


def run_nodes(nodes: Sequence[Node], start: int = 0) -> Finish:
    return lambda machine, frame, held, value: _run(nodes[start:], frame)


def dispatch(form: Form) -> Finish:
    return lambda machine, frame, held, head: action_for(machine, form, head)(frame, head)


def give_held(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
    return held[0]


def after_operand(operands: Sequence[Node], index: int) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        held.append(value)
        for operand in operands[index + 1 :]:
            held.append(operand.run(frame))
        return call_held(machine, frame, held, NIL)

    return finish


def call_held(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
    held.insert(0, NIL)
    return builtins.call(machine, held)


def after_call(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
    machine.depth -= 1
    return value


def after_set_value(name: int) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        machine.assign(frame, name, value)
        return NIL

    return finish


def set_held(name: int) -> Finish:
    return lambda machine, frame, held, value: after_set_value(name)(machine, frame, held, held[0])


def after_binding(let: Let, index: int) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        frame.get(MOVED, frame)[let.bindings[index][0]] = value
        return from_binding(let, index + 1)(machine, frame, held, NIL)

    return finish


def from_binding(let: Let, index: int) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        for name, node in let.bindings[index:]:
            frame.get(MOVED, frame)[name] = node.run(frame)
        return _run(let.body, frame)

    return finish


def after_applied(shape: Apply) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], function: Word) -> Word:
        held.append(function)
        return builtins.apply(machine, function, shape.arguments.run(frame))

    return finish


def after_arguments(machine: Machine, frame: Frame, held: list[Word], arguments: Word) -> Word:
    return builtins.apply(machine, held[0], arguments)


def apply_held(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
    return builtins.apply(machine, *held)


def from_step(shape: Quasiquote, index: int, with_value: bool) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        machine.stack += [*held, value] if with_value else held
        return fill_in(machine, shape, frame, index)

    return finish


def after_clause_test(cond: Cond, index: int) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Word:
        if value != NIL:
            return _run(cond.clauses[index][1], frame)
        for test, body in cond.clauses[index + 1 :]:
            if test.run(frame) != NIL:
                return _run(body, frame)
        return NIL

    return finish


def after_loop_test(shape: While) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Passes:
        if value == NIL:
            return held[0], True
        machine.fuel -= 1
        machine.check_limits()
        return _run(shape.body, frame), False

    return finish


def after_loop_body(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Passes:
    return value, False


def after_last_pass(machine: Machine, frame: Frame, held: list[Word], value: Word) -> Passes:
    return held[0], True


def after_passes(shape: While) -> Finish:
    def finish(machine: Machine, frame: Frame, held: list[Word], passes: Passes) -> Word:
        last, ended = passes
        return last if ended else loop(machine, shape, frame, last)

    return finish
