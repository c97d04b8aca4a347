"""From forms to LLVM. Whatever is not covered becomes a fall-back at the place where it would run."""

from collections.abc import Sequence

from twinrun.optimized.lisp.captures import Kind
from twinrun.optimized.lisp.code import IGNORED, Form, Node, Template
from twinrun.optimized.lisp.macro_caching import kept_expansion
from twinrun.optimized.lisp.native import calls, closures, continuations, convention, loops, pairs, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, LeftForGood, Path, constant
from twinrun.optimized.lisp.native.continuations import after_call
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Locals, Value
from twinrun.optimized.lisp.running import EXPANSION
from twinrun.optimized.lisp.shapes import Apply, Cond, Join, Let, Quasiquote, Quote, Set, While, shape_of
from twinrun.optimized.lisp.words import BUILTIN, MACRO, PAIR, PRIMITIVE_NAMES, is_operator, is_symbol

_MAX_QUASIQUOTE = 1_000


def lower_form(lowering: Lowering, form: Form) -> Value:
    head = _head(lowering, form)
    if head.word in PRIMITIVE_NAMES and head.word < BUILTIN:
        return _special_form(lowering, form, head.word)
    if head.kind and head.kind.template.is_macro:
        return _macro_use(lowering, form, head.kind)
    return calls.lower(lowering, form, head)


def _head(lowering: Lowering, form: Form) -> Value:
    builder, machine, name = lowering.builder, lowering.machine, form.head.word
    word = machine.globals.get(name) if is_symbol(name) and variables.is_global(builder, name) else None
    if is_operator(word) and lowering.linker.assume(name):
        head = constant(word)
    else:
        head = lowering.before(continuations.dispatch(form), (), form.head)
    if builder.point is None:
        builder.point = builder.here(
            builder.step(continuations.dispatch(form)), builder.step(continuations.give_held, [head])
        )
    if type(head.word) is int and MACRO <= head.word < PAIR:
        return head._replace(kind=machine.captures.share(machine.closure(head.word)))
    if head.word is not None or head.kind:
        return head
    # The operands can be compiled as only one kind of form: the latest that the head was seen to make.
    seen = word if word in PRIMITIVE_NAMES else next(reversed(form.heads), None)
    if seen in PRIMITIVE_NAMES and seen < BUILTIN:
        builder.guard(calls.matches(lowering, head, seen))
        return constant(seen)
    if type(seen) is Template and seen.is_macro and (kind := calls.kind_seen(lowering, form, seen)):
        builder.guard(calls.matches(lowering, head, kind))
        return head._replace(kind=kind)
    return head


def _special_form(lowering: Lowering, form: Form, special: int) -> Value:
    builder = lowering.builder
    match shape := shape_of(lowering.machine.code, form, special):
        case Quote(word) if word not in lowering.machine.kept_cells:
            return constant(word)
        case Node():
            return lowering.expression(shape)
        case Set(name, node):
            value = lowering.before(continuations.after_set_value(name), (), node)
            variables.assign(lowering, name, value)
            return NIL_VALUE
        case While():
            return loops.nested(lowering, shape)
        case Template(is_macro=False):
            return closures.make(lowering, shape)
        case Apply():
            return calls.apply(lowering, shape)
        case Let() | Cond() | Quasiquote():
            builder.running.append(shape)
            try:
                if isinstance(shape, Quasiquote):
                    return _quasiquote(lowering, shape)
                return _let(lowering, shape) if isinstance(shape, Let) else _cond(lowering, shape)
            finally:
                builder.running.pop()
    raise builder.leave()


def _let(lowering: Lowering, let: Let) -> Value:
    builder = lowering.builder
    builder.frames.append(Locals(let, {}))
    for index in range(len(let.bindings) + 1):
        builder.frames[-1].position = index
        if closures.is_due(lowering):
            builder.ensure_point(continuations.from_binding(let, index))
            closures.move(lowering)
        for name, node in let.bindings[index : index + 1]:
            value = lowering.before(continuations.after_binding(let, index), (), node)
            if name != IGNORED:
                variables.bind(lowering, builder.frames[-1], name, value)
    value = lowering.body(let.body)
    builder.frames.pop()
    return value


def _quasiquote(lowering: Lowering, shape: Quasiquote) -> Value:
    builder, steps = lowering.builder, shape.steps
    lowering.require("native-quasiquote")
    if len(steps) > _MAX_QUASIQUOTE:
        raise builder.leave()
    held: list[Value] = []
    index = 0
    while index < len(steps):
        step, after = steps[index], index + 1
        if type(step) is Quote:
            held.append(constant(step.word))
        elif type(step) is Node:
            held.append(lowering.before(continuations.from_step(shape, after, with_value=True), held, step))
        else:
            while after < len(steps) and steps[after] is Join.CONS:
                after += 1
            builder.ensure_point(continuations.from_step(shape, index, with_value=False), held)
            first = len(held) - 1 - (after - index)
            held[first:] = [pairs.listed(lowering, held[first:-1], held[-1])]
        index = after
    return held[0]


def _cond(lowering: Lowering, cond: Cond) -> Value:
    builder = lowering.builder
    done = builder.label()
    arrivals: list[tuple[Path, Value]] = []

    def arrive(body: Sequence[Node]) -> None:
        try:
            value = lowering.body(body)
        except LeftForGood:
            return
        arrivals.append(builder.arrive(done, value))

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


def _macro_use(lowering: Lowering, form: Form, macro: Kind) -> Value:
    """A use that has not run yet is expanded now. If that fails, the interpreter will find out why."""
    builder, machine = lowering.builder, lowering.machine
    kept = kept_expansion(machine, form, macro.template)
    if not kept or not all(
        lowering.linker.assume(name) and not any(variables.holders(macro.layout, name))
        for name in kept.ingredients
    ):
        raise builder.leave()
    machine.context.fire("macro-caching")
    lowering.linker.pinned.append(kept.word)
    depth = builder.depth
    convention.prepay(builder, kept.cost, lowering.is_limited)
    builder.steps.append(builder.step(after_call, [constant(kept.word)]))
    builder.running.append(EXPANSION)
    try:
        return lowering.expression(machine.code.node(kept.word))
    finally:
        builder.depth = depth
        builder.running.pop()
        builder.steps.pop()
