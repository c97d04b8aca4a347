"""Pairs in machine code, on the interpreter's own heap and free list."""

from collections.abc import Sequence

from twinrun.optimized.lisp.native import runtime
from twinrun.optimized.lisp.native.builder import NIL_VALUE, Builder
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import NIL, PAIR, STEP

NAMES = ("cons", "list", "car", "cdr", "setcar", "setcdr")


def lower(builder: Builder, name: str, arguments: Sequence[Value]) -> Value:
    first, second, *_ = *arguments, NIL_VALUE, NIL_VALUE
    match name:
        case "cons":
            return _cons(builder, first, second)
        case "list":
            return listed(builder, arguments)
        case "car" | "cdr":
            return _read(builder, first, name == "cdr")
    _write(builder, first, name == "setcdr", second)
    return second


def listed(builder: Builder, items: Sequence[Value]) -> Value:
    tail = NIL_VALUE
    for item in reversed(items):
        tail = _cons(builder, item, tail)
    return tail


def _cons(builder: Builder, car: Value, cdr: Value) -> Value:
    """This is no effect: a pair that the interpreter makes again after a fall-back is merely garbage."""
    free = builder.place(runtime.FREE)
    pair = builder.emit(f"load i64, ptr {free}")
    limit = builder.emit(f"load i64, ptr {builder.place(runtime.LIMIT)}")
    builder.guard(builder.emit(f"icmp ult i64 {pair}, {limit}"))
    cell = _half(builder, pair, second=False)
    gap = builder.emit(f"load i64, ptr {cell}")
    following = builder.emit(f"add i64 {builder.emit(f'add i64 {pair}, {STEP}')}, {gap}")
    second = builder.emit(f"getelementptr i8, ptr {cell}, i64 8")
    builder.lines += (
        f"store i64 {following}, ptr {free}",
        f"store double {car.text}, ptr {cell}",
        f"store double {cdr.text}, ptr {second}",
    )
    return Value(builder.emit(f"bitcast i64 {pair} to double"))


def _read(builder: Builder, value: Value, second: bool) -> Value:
    word, done = builder.bits(value), builder.label()
    no_pair = builder.fork(builder.emit(f"icmp uge i64 {word}, {PAIR}"))
    half = Value(builder.emit(f"load double, ptr {_half(builder, word, second)}"))
    from_pair = builder.jump(done)
    builder.take(no_pair)
    builder.guard(builder.emit(f"icmp eq i64 {word}, {NIL}"))
    return builder.join(done, [(from_pair, half), (builder.jump(done), NIL_VALUE)])


def _write(builder: Builder, pair: Value, second: bool, value: Value) -> None:
    word = builder.bits(pair)
    builder.guard(builder.emit(f"icmp uge i64 {word}, {PAIR}"))
    flags = builder.emit(f"load ptr, ptr {builder.place(runtime.FLAGS)}")
    flag = builder.emit(f"getelementptr i8, ptr {flags}, i64 {builder.emit(f'lshr i64 {word}, 4')}")
    is_code = builder.emit(f"load i8, ptr {flag}")
    builder.guard(builder.emit(f"icmp eq i8 {is_code}, 0"))
    builder.lines.append(f"store double {value.text}, ptr {_half(builder, word, second)}")
    builder.point = None


def _half(builder: Builder, word: str, second: bool) -> str:
    cell = builder.emit(f"getelementptr i8, ptr %cells, i64 {word}")
    return builder.emit(f"getelementptr i8, ptr {cell}, i64 8") if second else cell
