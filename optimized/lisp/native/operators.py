"""The builtin functions in machine code."""

from collections.abc import Sequence

from twinrun.optimized.lisp.native import arithmetic, helpers, pairs, runtime, variables
from twinrun.optimized.lisp.native.builder import NIL_VALUE, NoLeaf
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import BUILTIN, PRIMITIVE, PRIMITIVE_NAMES, TRUE, TYPE_NAMES, Word

BINARY = (*arithmetic.INSTRUCTIONS, *arithmetic.PREDICATES)


def is_covered(builtin: Word, count: int) -> bool:
    name = PRIMITIVE_NAMES.get(builtin)
    return count == 2 if name in BINARY else name in pairs.NAMES or name in ("type", "print")


def lower(lowering: Lowering, builtin: int, arguments: Sequence[Value]) -> Value:
    builder, name = lowering.builder, PRIMITIVE_NAMES[builtin]
    if name in pairs.NAMES:
        lowering.require("native-pairs")
        return pairs.lower(lowering, name, arguments)
    if name == "print":
        return write(lowering, pairs.listed(lowering, arguments))
    if name == "type":
        return _type(lowering, arguments[0] if arguments else NIL_VALUE)
    lowering.module.operations += 1
    if name in arithmetic.INSTRUCTIONS:
        return arithmetic.calculate(lowering, name, *arguments)
    holds = arithmetic.compare(lowering, name, *arguments)
    true = variables.read_global(lowering, TRUE)
    result = builder.emit(f"select i1 {holds}, i64 {builder.bits(true)}, i64 {NIL_VALUE.word}")
    value = builder.from_bits(result)
    if true.word == TRUE:
        lowering.conditions[value.text] = holds
    return value


def write(lowering: Lowering, items: Value) -> Value:
    """Python writes the whole line or nothing, and leaves the last item in place of the request."""
    builder = lowering.builder
    lowering.require("native-builtins")
    if builder.inlining:
        raise NoLeaf
    builder.settle()
    request = f"i64 {runtime.Request.PRINT}, i64 {builder.bits(items)}, i64 0"
    written = builder.emit(f"call i64 {helpers.address('ask')}(ptr %state, {request})")
    builder.guard(builder.emit(f"icmp ne i64 {written}, 0"))
    builder.point = None
    return Value(builder.emit(f"load double, ptr {builder.place(runtime.REQUEST)}"))


def _type(lowering: Lowering, value: Value) -> Value:
    lowering.require("native-builtins")
    emit, word = lowering.builder.emit, lowering.builder.bits(value)
    is_number = emit(f"fcmp ord double {value.text}, 0.0")
    is_special = emit(f"icmp ult i64 {emit(f'sub i64 {word}, {PRIMITIVE}')}, {BUILTIN - PRIMITIVE}")
    tag = emit(f"and i64 {emit(f'lshr i64 {word}, 48')}, 7")
    other = emit(f"select i1 {is_special}, i64 {TYPE_NAMES.index('prim')}, i64 {tag}")
    index = emit(f"select i1 {is_number}, i64 0, i64 {other}")
    place = emit(f"getelementptr i64, ptr {lowering.builder.place(runtime.TYPES)}, i64 {index}")
    return lowering.builder.from_bits(emit(f"load i64, ptr {place}"))
