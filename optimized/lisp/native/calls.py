"""Calls of builtins and closures in machine code.

A global head is known, and so is a closure that was just made. Any other is compared with the few functions
that it has been, which LLVM can then inline, and failing that is called through the table of entries.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce

from twinrun.optimized.lisp.captures import Kind
from twinrun.optimized.lisp.code import IGNORED, Form, Template
from twinrun.optimized.lisp.native import continuations, convention, leaf_inlining, operators, pairs, runtime
from twinrun.optimized.lisp.native.builder import LeftForGood, NoLeaf, Path
from twinrun.optimized.lisp.native.linking import Body
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.shapes import Apply
from twinrun.optimized.lisp.words import BUILTIN, CLOSURE, MACRO, NIL, is_symbol

_MAX_GUESSES = 3
_MAX_WRONG_GUESSES = 3
_MAX_OPERANDS = 250


def lower(lowering: Lowering, form: Form, head: Value) -> Value:
    builder, count = lowering.builder, len(form.operands)
    callee = head.kind or head.word
    if form.tail != NIL or count > _MAX_OPERANDS or not _is_covered(lowering, callee, count):
        raise builder.leave()
    guesses = _guesses(lowering, form) if callee is None else [callee]
    is_certain = callee is not None or _test_head(lowering, form, head, guesses)
    operands = [lowering.machine.code.node(operand) for operand in form.operands]
    held = [head]
    for index, operand in enumerate(operands):
        held.append(lowering.before(continuations.after_operand(operands, index), held, operand))
    builder.ensure_point(continuations.call_held, held)
    # A switch is heeded only now, so that turning it off hides no fault in the operands.
    if callee is not None:
        return call(lowering, callee, head, held[1:])
    lowering.require("computed-calls")
    last = guesses.pop() if is_certain else None
    done = builder.label()
    arrivals: list[tuple[Path, Value]] = []
    for guess in guesses:
        others = builder.fork(matches(lowering, head, guess))
        with suppress(LeftForGood):
            value = call(lowering, guess, head, held[1:])
            arrivals.append(builder.arrive(done, value))
        builder.take(others)
    with suppress(LeftForGood):
        value = (
            call(lowering, last, head, held[1:]) if last else through_table(lowering, head, count, held[1:])
        )
        arrivals.append(builder.arrive(done, value))
    return builder.join(done, arrivals)


def _test_head(lowering: Lowering, form: Form, head: Value, guesses: list[Kind | int]) -> bool:
    """Falls back if it is no function, which would leave the operands alone. Gives whether it is a guess.

    A loop with no unknown call in it keeps its variables in registers. So until a few guesses have proved
    wrong, any other function falls back too, and has the code compiled again.
    """
    builder = lowering.builder
    may_insist = builder.optimize and lowering.linker.wrong_guesses < _MAX_WRONG_GUESSES
    if may_insist and guesses and len(guesses) == len(form.heads):
        point = builder.here(
            builder.step(continuations.dispatch(form)), builder.step(continuations.give_held, [head])
        )
        point.is_guess = True
        tests = [matches(lowering, head, guess) for guess in guesses]
        builder.guard(reduce(lambda one, other: builder.emit(f"or i1 {one}, {other}"), tests), point)
        return True
    is_builtin = builder.emit(
        f"icmp ult i64 {builder.emit(f'sub i64 {builder.bits(head)}, {BUILTIN}')}, {MACRO - BUILTIN}"
    )
    builder.guard(builder.emit(f"or i1 {_has_tag(lowering, head, CLOSURE)}, {is_builtin}"))
    return False


def apply(lowering: Lowering, shape: Apply) -> Value:
    function = lowering.before(continuations.after_applied(shape), (), shape.function)
    arguments = lowering.before(continuations.after_arguments, [function], shape.arguments)
    lowering.builder.ensure_point(continuations.apply_held, [function, arguments])
    lowering.require("native-apply")
    return through_table(lowering, function, runtime.APPLY, [arguments])


def call(lowering: Lowering, callee: Kind | int, head: Value, arguments: Sequence[Value]) -> Value:
    if not isinstance(callee, Kind):
        return operators.lower(lowering, callee, arguments)
    if lowering.module.is_full and len(arguments) < runtime.APPLY:
        return through_table(lowering, head, len(arguments), arguments)
    names = lowering.machine.analysed(callee.template).names
    has_rest = callee.template.rest != NIL and len(arguments) >= len(names)
    rest = pairs.listed(lowering, arguments[len(names) :]) if has_rest else None
    return enter(lowering, callee, head, arguments, rest)


def enter(
    lowering: Lowering, kind: Kind, head: Value, arguments: Sequence[Value], rest: Value | None
) -> Value:
    bound = dict(zip(kind.template.names, arguments, strict=False))
    if rest:
        bound[kind.template.rest] = rest
    bound.pop(IGNORED, None)
    lowering.require("native-calls")
    lowering.builder.accesses += kind.layout is not None
    if value := leaf_inlining.inlined(lowering, kind, head, bound):
        return value
    if lowering.builder.inlining:
        raise NoLeaf
    function = lowering.module.function(Body(kind, tuple(bound)))
    return convention.call(
        lowering.builder,
        function,
        lowering.builder.bits(head) if kind.layout else "undef",
        list(bound.values()),
    )


def has_good_parameters(template: Template) -> bool:
    return (template.rest == NIL or is_symbol(template.rest)) and len(template.names) <= _MAX_OPERANDS


def kind_seen(lowering: Lowering, form: Form, template: Template) -> Kind | None:
    """Closures that machine code makes may have another layout than the interpreter's, and supplant them."""
    machine, seen = lowering.machine, form.heads[template]
    machine.await_closures(template)
    if template.kinds and not template.is_macro:
        own = lowering.builder.outer.layout if lowering.builder.outer else None
        is_own = lowering.builder.frames and lowering.builder.frames[0].site is template
        kind: Kind = template.kinds[own] if is_own else list(template.kinds.values())[-1]
        return kind
    # Once the closure has been collected, its code may have been too.
    is_alive = template.kinds or machine.closures.get(seen.word) is seen
    return machine.captures.kind(template, machine.captures.layout_of(seen.frame)) if is_alive else None


def matches(lowering: Lowering, head: Value, guess: Kind | int) -> str:
    builder = lowering.builder
    if not isinstance(guess, Kind):
        return builder.emit(f"icmp eq i64 {builder.bits(head)}, {guess}")
    has_tag = _has_tag(lowering, head, MACRO if guess.template.is_macro else CLOSURE)
    cell = builder.from_bits(builder.emit(f"select i1 {has_tag}, i64 {builder.bits(head)}, i64 {NIL}"))
    return builder.emit(f"icmp eq i64 {builder.bits(pairs.half(lowering, cell, second=False))}, {guess.row}")


def _has_tag(lowering: Lowering, value: Value, tag: int) -> str:
    builder = lowering.builder
    return builder.emit(f"icmp eq i64 {builder.emit(f'lshr i64 {builder.bits(value)}, 48')}, {tag >> 48}")


def _guesses(lowering: Lowering, form: Form) -> list[Kind | int]:
    guesses = [
        kind_seen(lowering, form, head) if type(head) is Template else head
        for head in (form.heads if len(form.heads) <= _MAX_GUESSES else ())
    ]
    fit = [guess for guess in guesses if guess and _is_covered(lowering, guess, len(form.operands))]
    return fit if fit and lowering.uses("call-guessing") else []


def _is_covered(lowering: Lowering, callee: Kind | int | None, count: int) -> bool:
    if isinstance(callee, Kind):
        return not callee.template.is_macro and has_good_parameters(
            lowering.machine.analysed(callee.template)
        )
    return callee is None or operators.is_covered(callee, count)


def through_table(lowering: Lowering, head: Value, column: int, arguments: Sequence[Value]) -> Value:
    builder = lowering.builder
    if len(arguments) >= runtime.APPLY:
        raise builder.leave()
    lowering.require("native-calls")
    builder.settle()
    builder.barriers += 1
    look_up = (
        f"{lowering.module.helper('entry')}(ptr %state, ptr %cells, i64 {builder.bits(head)}, i64 {column})"
    )
    entry = builder.emit(f"call ptr {look_up}")
    builder.guard(builder.emit(f"icmp ne ptr {entry}, null"))
    return convention.call(builder, entry, builder.bits(head), arguments)
