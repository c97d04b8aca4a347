"""The interpreter tier: each form becomes a Python function, specialized to the value that its head last had.

The head is still looked up every time, so no name is trusted.
"""

from twinrun.languages.lisp import errors
from twinrun.optimized.lisp import builtins
from twinrun.optimized.lisp.code import PARENT, Action, Form, Frame, Run
from twinrun.optimized.lisp.inline_operators import inline_action
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.macros import use_macro
from twinrun.optimized.lisp.shapes import shape_of
from twinrun.optimized.lisp.special_forms import special_action
from twinrun.optimized.lisp.words import (
    BUILTIN,
    CLOSURE,
    MACRO,
    NIL,
    PRIMITIVE_NAMES,
    STRING,
    Word,
    is_operator,
    is_symbol,
)

_HEADS_REMEMBERED = 4


def runner(machine: Machine, form: Form) -> Run:
    name = form.head.word
    last_head = NIL
    last_action: Action = _call_of_nil

    def run_named(frame: Frame) -> Word:
        nonlocal last_head, last_action
        running = form
        holder = frame
        try:
            while name not in holder:
                holder = holder[PARENT]
        except KeyError:
            raise errors.unbound(machine.heap.texts[name]) from None
        head = holder[name]
        if head != last_head:
            last_head, last_action = head, action_for(machine, running, head)
        return last_action(frame, head)

    def run_computed(frame: Frame) -> Word:
        running = form
        head = running.head.run(frame)
        return action_for(machine, running, head)(frame, head)

    return run_named if is_symbol(name) else run_computed


def action_for(machine: Machine, form: Form, head: Word) -> Action:
    if form.epoch != machine.code.epoch:
        # Evaluating the head has changed code, perhaps a list inside this very form.
        form.shapes.clear()
        form.actions.clear()
    if not is_operator(head):
        kind = NIL if head == NIL else STRING
    else:
        kind = head if head < MACRO else MACRO if head < CLOSURE else CLOSURE
        if len(form.heads) < _HEADS_REMEMBERED:
            if head < MACRO:
                form.heads[head] = None
            elif (closure := machine.closure(head)).template not in form.heads:
                form.heads[closure.template] = closure
    if kind not in form.actions:
        form.actions[kind] = _new_action(machine, form, kind)
    return form.actions[kind]


def _new_action(machine: Machine, form: Form, kind: int) -> Action:
    if kind == NIL:
        return _call_of_nil
    if kind == MACRO:
        return lambda frame, head: use_macro(machine, form, machine.closure(head), frame)
    if kind in PRIMITIVE_NAMES and kind < BUILTIN:
        return special_action(machine, shape_of(machine.code, form, kind))
    operands = machine.code.sequence(form.operands, form.tail, "operands")
    may_inline = kind in PRIMITIVE_NAMES and machine.context.enabled("inline-operators")
    if may_inline and (inline := inline_action(machine, PRIMITIVE_NAMES[kind], operands)):
        machine.context.fire("inline-operators")
        return inline
    stack, is_closure = machine.stack, kind == CLOSURE

    def action(frame: Frame, head: Word) -> Word:
        values = [NIL, head]
        stack.append(values)
        for operand in operands:
            values.append(operand.run(frame))
        value = machine.call(values) if is_closure else builtins.call(machine, values)
        stack.pop()
        return value

    return action


def _call_of_nil(frame: Frame, head: Word) -> Word:
    raise errors.call_of_nil()
