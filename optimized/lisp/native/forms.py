"""From forms to LLVM. Whatever is not covered becomes a fall-back at the place where it would run."""

from collections.abc import Sequence
from typing import Any

from twinrun.languages.outcome import Stop
from twinrun.optimized.lisp.code import IGNORED, Form, Node
from twinrun.optimized.lisp.macro_caching import is_template
from twinrun.optimized.lisp.macros import keep_expansion
from twinrun.optimized.lisp.native import calls, continuations, loops, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, LeftForGood, Path, constant
from twinrun.optimized.lisp.native.continuations import after_call, run_nodes
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.running import EXPANSION
from twinrun.optimized.lisp.shapes import Cond, Let, Quote, Set, While, shape_of
from twinrun.optimized.lisp.words import (
    BUILTIN,
    MACRO,
    PRIMITIVE_NAMES,
    is_operator,
    is_symbol,
)


def lower_form(lowering: Lowering, form: Form) -> Value:
    head = _head(lowering, form)
    if head.word in PRIMITIVE_NAMES and head.word < BUILTIN:
        return _special_form(lowering, form, head.word)
    if head.callee is not None and lowering.linker.closures[head.callee].template.is_macro:
        return _macro_use(lowering, form, head.callee)
    return calls.lower(lowering, form, head)


def _head(lowering: Lowering, form: Form) -> Value:
    builder, name = lowering.builder, form.head.word
    if not is_symbol(name) or variables.local_frame(builder, name) is not None:
        head = lowering.before(continuations.dispatch(form), (), form.head)
        if builder.point is None:
            builder.point = builder.here(
                builder.step(continuations.dispatch(form)),
                builder.step(continuations.give_held, [head]),
            )
        return head
    word: Any = lowering.linker.peek(builder.scope, name)
    if not is_operator(word):
        raise builder.leave()
    if word >= MACRO:
        return Value("", callee=lowering.linker.assume_callee(builder.scope, name))
    lowering.linker.assume_word(builder.scope, name)
    return constant(word)


def _special_form(lowering: Lowering, form: Form, special: int) -> Value:
    builder = lowering.builder
    match shape := shape_of(lowering.machine.code, form, special):
        case Quote(word):
            return constant(word)
        case Node():
            return lowering.expression(shape)
        case Set(name, node):
            value = lowering.before(continuations.after_set_value(name), (), node)
            variables.assign(builder, lowering.linker, name, value)
            return NIL_VALUE
        case While():
            return loops.nested(lowering, shape)
        case Let() | Cond():
            builder.running.append(shape)
            try:
                return _let(lowering, shape) if isinstance(shape, Let) else _cond(lowering, shape)
            finally:
                builder.running.pop()
    raise builder.leave()


def _let(lowering: Lowering, let: Let) -> Value:
    builder = lowering.builder
    builder.frames.append({})
    for index, (name, node) in enumerate(let.bindings):
        value = lowering.before(continuations.after_binding(let, index), (), node)
        if name != IGNORED:
            builder.frames[-1][name] = value
    value = lowering.body(let.body)
    builder.frames.pop()
    return value


def _cond(lowering: Lowering, cond: Cond) -> Value:
    builder = lowering.builder
    done = builder.label()
    arrivals: list[tuple[Path, Value]] = []

    def arrive(body: Sequence[Node]) -> None:
        try:
            value = lowering.body(body)
        except LeftForGood:
            return
        arrivals.append((builder.jump(done), value))

    for index, (test, body) in enumerate(cond.clauses):
        try:
            holds = lowering.truth(lowering.before(continuations.after_clause_test(cond, index), (), test))
        except LeftForGood:
            break
        if holds is True:
            arrive(body)
            break
        if holds is not False:
            otherwise = builder.fork(holds)
            arrive(body)
            builder.take(otherwise)
    else:
        arrive(())
    return builder.join(done, arrivals)


def _macro_use(lowering: Lowering, form: Form, scope: int) -> Value:
    builder, macro = lowering.builder, lowering.linker.closures[scope]
    if not is_template(lowering.machine, macro) or (expansion := _expansion(lowering, form, scope)) is None:
        raise builder.leave()
    lowering.machine.context.fire("macro-caching")
    for name in macro.template.ingredients:
        lowering.linker.assume_word(scope, name)
    depth = builder.depth
    builder.steps.append(builder.step(after_call))
    builder.running.append(EXPANSION)
    try:
        builder.pay(True, builder.step(run_nodes([expansion])))
        return lowering.expression(expansion)
    finally:
        builder.depth = depth
        builder.running.pop()
        builder.steps.pop()


def _expansion(lowering: Lowering, form: Form, scope: int) -> Node | None:
    """A use that has not run yet is expanded now. If that fails, the interpreter will find out why."""
    machine, macro = lowering.machine, lowering.linker.closures[scope]
    if (word := machine.expansions.get((form.word, macro.template))) is None:
        fuel, depth, roots = machine.fuel, machine.depth, len(machine.stack)
        try:
            word = keep_expansion(machine, form, macro)
        except Stop:
            machine.fuel, machine.depth = fuel, depth
            del machine.stack[roots:]
            return None
    return machine.code.node(word)
