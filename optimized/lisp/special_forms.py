"""Turns the shape of a special form into a Python function that runs it."""

from twinrun.languages.lisp import limits
from twinrun.optimized.lisp.builtins import apply
from twinrun.optimized.lisp.code import MOVED, PARENT, Action, Frame, Node, Template
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.macro_caching import Replay
from twinrun.optimized.lisp.shapes import Apply, Cond, Let, Quasiquote, Quote, Set, Shape, While
from twinrun.optimized.lisp.words import NIL, Word


def special_action(machine: Machine, shape: Shape) -> Action:
    match shape:
        case Set():
            return _set(machine, shape)
        case Cond():
            return _cond(shape)
        case Let():
            return _let(machine, shape)
        case While():
            return lambda frame, head: loop(machine, shape, frame, NIL)
        case Quote(word) if word in machine.kept_cells:
            raise Replay
        case Quote():
            return lambda frame, head: shape.word
        case Template():
            return lambda frame, head: machine.make_closure(shape, frame)
        case Quasiquote():
            return lambda frame, head: fill_in(machine, shape, frame)
        case Apply():
            return lambda frame, head: _apply(machine, shape, frame)
        case Node():
            return lambda frame, head: shape.run(frame)


def _set(machine: Machine, shape: Set) -> Action:
    name, node, watched = shape.name, shape.value, machine.watched

    def action(frame: Frame, head: Word) -> Word:
        value = node.run(frame)
        if name in watched:
            machine.assign(frame, name, value)
            return NIL
        holder = frame
        try:
            while name not in holder:
                holder = holder[PARENT]
        except KeyError:
            holder = frame.get(MOVED, frame)
        holder[name] = value
        return NIL

    return action


def _cond(shape: Cond) -> Action:
    def action(frame: Frame, head: Word) -> Word:
        running = shape
        value = NIL
        for test, body in running.clauses:
            if test.run(frame) != NIL:
                for node in body:
                    value = node.run(frame)
                break
        return value

    return action


def _let(machine: Machine, shape: Let) -> Action:
    stack = machine.stack

    def action(outer: Frame, head: Word) -> Word:
        running = shape
        frame: Frame = {PARENT: outer}
        stack.append(frame)
        for name, node in running.bindings:
            frame.get(MOVED, frame)[name] = node.run(frame)
        value = NIL
        for node in running.body:
            value = node.run(frame)
        stack.pop()
        return value

    return action


def loop(machine: Machine, shape: While, frame: Frame, last: Word) -> Word:
    """Goes on from the test. `last` is the value of the pass before."""
    test, body, stack = shape.test, shape.body, machine.stack
    stack.append(last)
    while True:
        shape.heat += 1
        if shape.heat >= machine.hot_loop and (passes := machine.jit.loop(shape, frame, stack[-1])):
            stack[-1], ended = passes
            if ended:
                break
        elif test.run(frame) != NIL:
            machine.fuel -= 1
            if machine.fuel < 0:
                raise limits.out_of_fuel()
            for node in body:
                last = node.run(frame)
            stack[-1] = last
        else:
            break
    return stack.pop()


def fill_in(machine: Machine, running: Quasiquote, frame: Frame, start: int = 0) -> Word:
    """The values of the steps before `start` are on the stack."""
    stack, cons = machine.stack, machine.heap.cons
    for step in running.steps[start:]:
        if type(step) is Quote:
            stack.append(step.word)
        elif type(step) is Node:
            stack.append(step.run(frame))
        else:
            cdr = stack.pop()
            stack[-1] = cons(stack[-1], cdr)
    return stack.pop()


def _apply(machine: Machine, shape: Apply, frame: Frame) -> Word:
    machine.stack.append(shape.function.run(frame))
    arguments = shape.arguments.run(frame)
    return apply(machine, machine.stack.pop(), arguments)
