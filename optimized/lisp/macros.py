"""Uses of macros."""

from twinrun.optimized.lisp.code import Closure, Form, Frame
from twinrun.optimized.lisp.machine import Machine
from twinrun.optimized.lisp.macro_caching import is_template
from twinrun.optimized.lisp.running import EXPANSION
from twinrun.optimized.lisp.structures import refuse_cycles
from twinrun.optimized.lisp.words import NIL, Word


def use_macro(machine: Machine, form: Form, macro: Closure, frame: Frame) -> Word:
    if not is_template(machine, macro):
        expansion = _expand(machine, form, macro)
    elif (expansion := machine.expansions.get((form.word, macro.template))) is None:
        expansion = keep_expansion(machine, form, macro)
    else:
        machine.context.fire("macro-caching")
    machine.descend()
    running = EXPANSION  # noqa: F841
    machine.stack.append(expansion)
    value = machine.code.node(expansion).run(frame)
    machine.stack.pop()
    machine.depth -= 1
    return value


def keep_expansion(machine: Machine, form: Form, macro: Closure) -> Word:
    expansion = machine.expansions[form.word, macro.template] = _expand(machine, form, macro)
    return expansion


def _expand(machine: Machine, form: Form, macro: Closure) -> Word:
    """Runs the macro's body. It is paid for meanwhile, and refunded for the caller to pay."""
    running = machine.template(macro)
    frame = machine.bind_list(macro, machine.heap.cdr(form.word))
    machine.descend()
    machine.count_object()
    machine.stack.append(frame)
    expansion = NIL
    for node in running.body:
        expansion = node.run(frame)
    if machine.may_mutate:
        refuse_cycles(machine.heap, expansion)
    machine.stack.pop()
    machine.fuel += 1
    machine.depth -= 1
    return expansion
