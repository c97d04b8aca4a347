"""Calls of builtins and closures in machine code.

A head that is an outer name was checked on entry. Any other is compared with the few functions that it is
likely to be, before the operands are evaluated.
"""

from collections.abc import Sequence
from functools import reduce

from twinrun.optimized.lisp.code import IGNORED, Form
from twinrun.optimized.lisp.native import arithmetic, continuations, pairs, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, constant
from twinrun.optimized.lisp.native.linking import GLOBALS
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import NIL, PRIMITIVE_NAMES, TRUE, is_closure, is_symbol

_MAX_GUESSES = 4
_MAX_OPERANDS = 250


def lower(lowering: Lowering, form: Form, head: Value) -> Value:
    builder = lowering.builder
    guesses = [head] if head.is_known else _guesses(lowering, form)
    targets = [target for target in guesses if _is_covered(lowering, target, len(form.operands))]
    if not targets or form.tail != NIL or len(form.operands) > _MAX_OPERANDS:
        raise builder.leave()
    matches = [] if head.is_known else [_matches(lowering, head, target) for target in targets]
    if matches:
        builder.guard(reduce(lambda one, other: builder.emit(f"or i1 {one}, {other}"), matches))
    operands = [lowering.machine.code.node(operand) for operand in form.operands]
    held = [head]
    for index, operand in enumerate(operands):
        held.append(lowering.before(continuations.after_operand(operands, index), held, operand))
    if builder.point is None:
        builder.point = builder.here(builder.step(continuations.call_held, held))
    # A switch is heeded only now, so that turning it off hides no fault in the operands.
    switches = {_switch_of(target) for target in targets}
    lowering.module.operations += 1
    if not all(map(lowering.machine.context.enabled, switches)):
        raise builder.leave()
    lowering.module.uses |= switches
    if len(targets) == 1:
        return _call(lowering, targets[0], held[1:])
    done, arrivals = builder.label(), []
    for target, match in zip(targets, matches, strict=True):
        otherwise = None if target is targets[-1] else builder.fork(match)
        value = _call(lowering, target, held[1:])
        arrivals.append((builder.jump(done), value))
        if otherwise:
            builder.take(otherwise)
    return builder.join(done, arrivals)


def _guesses(lowering: Lowering, form: Form) -> list[Value]:
    closures, linker = lowering.machine.closures, lowering.linker
    guesses = []
    for word in list(dict.fromkeys([*form.heads, *linker.offers]))[:_MAX_GUESSES]:
        if is_closure(word) and word in closures:
            guesses.append(Value("", callee=linker.scope_of(closures[word])))
        elif word in PRIMITIVE_NAMES:
            guesses.append(constant(word))
    return guesses


def _is_covered(lowering: Lowering, target: Value, count: int) -> bool:
    if target.callee is not None:
        rest = lowering.machine.template(lowering.linker.closures[target.callee]).rest
        return rest == NIL or is_symbol(rest)
    name = PRIMITIVE_NAMES.get(target.word or NIL)
    is_operator = name in arithmetic.INSTRUCTIONS or name in arithmetic.PREDICATES
    return name in pairs.NAMES or (is_operator and count == 2)


def _switch_of(target: Value) -> str:
    if target.callee is not None:
        return "native-calls"
    return "native-pairs" if PRIMITIVE_NAMES[target.word or NIL] in pairs.NAMES else "jit"


def _matches(lowering: Lowering, head: Value, target: Value) -> str:
    builder = lowering.builder
    if target.callee is not None:
        target = variables.load_slot(builder, lowering.linker.identity_slot(target.callee))
    return builder.emit(f"icmp eq i64 {builder.bits(head)}, {builder.bits(target)}")


def _call(lowering: Lowering, target: Value, arguments: Sequence[Value]) -> Value:
    builder = lowering.builder
    if target.callee is not None:
        return _call_closure(lowering, target.callee, arguments)
    name = PRIMITIVE_NAMES[target.word or NIL]
    if name in arithmetic.INSTRUCTIONS:
        return arithmetic.calculate(builder, name, *arguments)
    if name in pairs.NAMES:
        return pairs.lower(builder, name, arguments)
    holds = arithmetic.compare(builder, name, *arguments)
    true = variables.read_outer(builder, lowering.linker, GLOBALS, TRUE)
    result = builder.emit(f"select i1 {holds}, double {true.text}, double {NIL_VALUE.text}")
    if true.word == TRUE:
        lowering.conditions[result] = holds
    return Value(result)


def _call_closure(lowering: Lowering, scope: int, arguments: Sequence[Value]) -> Value:
    builder, template = lowering.builder, lowering.linker.closures[scope].template
    bound = dict(zip(template.names, arguments, strict=False))
    if template.rest != NIL and len(arguments) >= len(template.names):
        bound[template.rest] = pairs.listed(builder, arguments[len(template.names) :])
    bound.pop(IGNORED, None)
    function = lowering.module.function(scope, tuple(bound))
    passed = "".join(f", double {value.text}" for value in bound.values())
    counters = f"i64 {builder.fuel}, i64 {builder.depth}"
    builder.fuel = builder.emit(f"call i64 {function}(ptr %state, ptr %cells, {counters}{passed})")
    after = builder.here()
    after.fuel = None
    builder.guard(builder.emit(f"icmp sge i64 {builder.fuel}, 0"), after)
    builder.point, builder.slots = None, {}
    return Value(builder.emit("load double, ptr %state"))
