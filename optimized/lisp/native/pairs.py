"""Pairs in machine code, on the interpreter's own heap."""

from collections.abc import Callable, Sequence

from twinrun.optimized.lisp.heap import CODE_FLAGS
from twinrun.optimized.lisp.native.builder import NIL_VALUE
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import NIL, PAIR, STEP

NAMES = ("cons", "list", "car", "cdr", "setcar", "setcdr")
_MOST_AT_ONCE = 8
_LOWER_HALF = (1 << 32) - 1


def lower(lowering: Lowering, name: str, arguments: Sequence[Value]) -> Value:
    first, second, *_ = *arguments, NIL_VALUE, NIL_VALUE
    match name:
        case "cons":
            return listed(lowering, [first], second)
        case "list":
            return listed(lowering, arguments)
        case "car" | "cdr":
            return _read(lowering, first, name == "cdr")
    _write(lowering, first, name == "setcdr", second)
    return second


def listed(lowering: Lowering, items: Sequence[Value], tail: Value = NIL_VALUE) -> Value:
    for start in reversed(range(0, len(items), _MOST_AT_ONCE)):
        tail = adjacent(lowering, [(NIL, item) for item in items[start : start + _MOST_AT_ONCE]], tail)
    return tail


def adjacent(lowering: Lowering, items: Sequence[tuple[int, Value]], tail: Value) -> Value:
    """A list in cells that follow each other. Each item comes with the name of its region.

    This is no effect: a list that the interpreter makes again after a fall-back is merely garbage.
    """
    builder, module = lowering.builder, lowering.module
    builder.barriers += 1
    size = STEP * len(items)
    word = builder.emit(f"call i64 {module.helper('allocate')}(ptr %state, ptr %cells, i64 {size})")
    builder.guard(builder.emit(f"icmp ne i64 {word}, 0"))
    cell = address(builder.emit, word)
    for start, (region, item) in zip(range(0, size, STEP), items, strict=True):
        builder.lines.append(
            f"store double {item.text}, ptr {at(builder.emit, cell, start)}{module.region(region)}"
        )
        cdr = (
            f"double {tail.text}"
            if start + STEP == size
            else f"i64 {builder.emit(f'add i64 {word}, {start + STEP}')}"
        )
        builder.lines.append(f"store {cdr}, ptr {at(builder.emit, cell, start + 8)}{module.region(NIL)}")
    return builder.from_bits(word)


def half(lowering: Lowering, value: Value, second: bool) -> Value:
    """Of what is known to be a cell or nil."""
    builder = lowering.builder
    place = at(builder.emit, address(builder.emit, builder.bits(value)), 8 * second)
    return builder.from_bits(builder.emit(f"load i64, ptr {place}{lowering.module.region(NIL)}"))


def address(emit: Callable[[str], str], word: str) -> str:
    return emit(f"getelementptr i8, ptr %cells, i64 {emit(f'and i64 {word}, {_LOWER_HALF}')}")


def at(emit: Callable[[str], str], cell: str, distance: int) -> str:
    return emit(f"getelementptr i8, ptr {cell}, i64 {distance}") if distance else cell


def _read(lowering: Lowering, value: Value, second: bool) -> Value:
    builder = lowering.builder
    word = builder.bits(value)
    is_pair, is_nil = builder.emit(f"icmp uge i64 {word}, {PAIR}"), builder.emit(f"icmp eq i64 {word}, {NIL}")
    builder.guard(builder.emit(f"or i1 {is_pair}, {is_nil}"))
    return half(lowering, value, second)


def _write(lowering: Lowering, pair: Value, second: bool, value: Value) -> None:
    builder = lowering.builder
    word = builder.bits(pair)
    builder.guard(builder.emit(f"icmp uge i64 {word}, {PAIR}"))
    index = builder.emit(f"lshr i64 {builder.emit(f'and i64 {word}, {_LOWER_HALF}')}, 4")
    flag = builder.emit(f"getelementptr i8, ptr {at(builder.once, '%cells', CODE_FLAGS + 1)}, i64 {index}")
    is_code = builder.emit(f"load i8, ptr {flag}{lowering.module.region(PAIR)}")
    builder.guard(builder.emit(f"icmp eq i8 {is_code}, 0"))
    place = at(builder.emit, address(builder.emit, word), 8 * second)
    builder.effect(f"store double {value.text}, ptr {place}{lowering.module.region(NIL)}")
