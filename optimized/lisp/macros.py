"""Uses of macros."""

from twinrun.languages.lisp.limits import MAX_DEPTH
from twinrun.optimized.lisp.code import Closure, Form, Frame, holder
from twinrun.optimized.lisp.machine import Kept, Machine
from twinrun.optimized.lisp.macro_caching import Replay, kept_expansion
from twinrun.optimized.lisp.running import EXPANSION
from twinrun.optimized.lisp.structures import refuse_cycles
from twinrun.optimized.lisp.words import NIL, Word


def use_macro(machine: Machine, form: Form, macro: Closure, frame: Frame) -> Word:
    machine.stack.append(macro.word)
    kept = kept_expansion(machine, form, macro.template)
    if kept and ((macro.frame is machine.globals and not kept.cost) or _applies(machine, kept, macro)):
        machine.fuel -= kept.cost
        expansion = kept.word
    else:
        expansion = _expand(machine, form, macro)
    machine.descend()
    running = EXPANSION  # noqa: F841
    machine.stack[-1] = expansion
    value = machine.code.node(expansion).run(frame)
    machine.stack.pop()
    machine.depth -= 1
    return value


def _applies(machine: Machine, kept: Kept, macro: Closure) -> bool:
    """Near a limit the body must really run, to stop at the right place."""
    if kept.cost and (machine.fuel <= kept.cost or machine.depth + kept.cost >= MAX_DEPTH):
        return False
    return all((holder(macro.frame, name) or machine.globals) is machine.globals for name in kept.ingredients)


def _expand(machine: Machine, form: Form, macro: Closure) -> Word:
    """Runs the macro's body. It is paid for meanwhile, and refunded for the caller to pay."""
    if machine.fuel < 1 or machine.depth >= MAX_DEPTH:
        # The use is not under way yet.
        machine.descend()
    running = machine.analysed(macro.template)
    frame = machine.bind_list(macro, machine.heap.cdr(form.word))
    machine.descend()
    if form.word in machine.kept_cells and not machine.on_trial:
        raise Replay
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
