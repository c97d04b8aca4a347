"""Entries of the table that stand between a computed call or `apply` and what it calls."""

from contextlib import suppress

from twinrun.optimized.lisp.captures import Kind
from twinrun.optimized.lisp.native import calls, continuations, helpers, operators, pairs
from twinrun.optimized.lisp.native.builder import LeftForGood, constant
from twinrun.optimized.lisp.native.linking import Adapter
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.native.runtime import APPLY
from twinrun.optimized.lisp.words import NIL, PRIMITIVE_NAMES


def lower(lowering: Lowering, adapter: Adapter, arguments: list[Value]) -> Value:
    builder, (callee, column) = lowering.builder, adapter
    head = builder.from_bits("%self") if isinstance(callee, Kind) else constant(callee)
    finish = continuations.apply_held if column == APPLY else continuations.call_held
    builder.ensure_point(finish, [head, *arguments])
    if isinstance(callee, Kind):
        is_covered = calls.has_good_parameters(lowering.machine.analysed(callee.template))
    else:
        is_covered = operators.is_covered(callee, 2 if column == APPLY else column)
    if not is_covered:
        raise builder.leave()
    if column != APPLY:
        return calls.call(lowering, callee, head, arguments)
    (items,) = arguments
    walk = f"{helpers.address('length')}(ptr %cells, i64 {builder.bits(items)})"
    length = builder.emit(f"call i64 {walk} nounwind willreturn memory(read)")
    if not isinstance(callee, Kind):
        return _apply_builtin(lowering, callee, items, length)
    count, done = len(callee.template.names), builder.label()
    builder.guard(builder.emit(f"icmp sge i64 {length}, 0"))
    first, rest = _split(lowering, items, count)
    arrivals = []
    # With too few arguments it is another function, which is compiled only if that happens.
    for given in range(min(count, APPLY)):
        more = builder.fork(builder.emit(f"icmp eq i64 {length}, {given}"))
        arrivals.append(builder.arrive(done, calls.through_table(lowering, head, given, first[:given])))
        builder.take(more)
    builder.guard(builder.emit(f"icmp sge i64 {length}, {count}"))
    with suppress(LeftForGood):
        value = calls.enter(lowering, callee, head, first, None if callee.template.rest == NIL else rest)
        arrivals.append(builder.arrive(done, value))
    return builder.join(done, arrivals)


def _apply_builtin(lowering: Lowering, builtin: int, items: Value, length: str) -> Value:
    builder, name = lowering.builder, PRIMITIVE_NAMES[builtin]
    builder.guard(
        builder.emit(f"icmp eq i64 {length}, 2" if name in operators.BINARY else f"icmp sge i64 {length}, 0")
    )
    if name == "list":
        return items
    if name == "print":
        return operators.write(lowering, items)
    return operators.lower(lowering, builtin, _split(lowering, items, 2)[0])


def _split(lowering: Lowering, items: Value, count: int) -> tuple[list[Value], Value]:
    first = []
    for _ in range(count):
        first.append(pairs.half(lowering, items, second=False))
        items = pairs.half(lowering, items, second=True)
    return first, items
