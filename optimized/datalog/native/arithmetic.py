"""Operations on 32-bit numbers, in machine code. One without a value jumps to `undefined`."""

from collections.abc import Sequence

from twinrun.optimized.datalog.native.ir import Function

_WRAPPING = {"+": "add", "-": "sub", "*": "mul"}


def apply(f: Function, op: str, args: Sequence[str], undefined: str) -> str:
    if op == "neg":
        return f.let(f"sub i32 0, {args[0]}")
    a, b = args
    if op in _WRAPPING:
        return f.let(f"{_WRAPPING[op]} i32 {a}, {b}")
    if op == "^":
        return _power(f, a, b, undefined)
    f.require(f.let(f"icmp ne i32 {b}, 0"), undefined)
    # In 32 bits, the lowest number divided by -1 would trap.
    result = f.let(f"{'sdiv' if op == '/' else 'srem'} i64 {widened(f, a)}, {widened(f, b)}")
    return f.let(f"trunc i64 {result} to i32")


def widened(f: Function, cell: str) -> str:
    return f.let(f"sext i32 {cell} to i64")


def _power(f: Function, base: str, exponent: str, undefined: str) -> str:
    result, square, bits = f.slot("i32", 1), f.slot("i32", base), f.slot("i32", exponent)
    # A negative exponent has the parity of its bits, which is all that matters to 1 and -1.
    with f.when(f.let(f"icmp slt i32 {exponent}, 0")):
        f.require(f.let(f"icmp ne i32 {base}, 0"), undefined)
        is_unit = f.let(f"icmp ule i32 {f.let(f'add i32 {base}, 1')}, 2")
        f.store("i32", f.let(f"zext i1 {is_unit} to i32"), result)
    f.enter(again := f.label())
    left, factor = f.load("i32", bits), f.load("i32", square)
    with f.when(f.let(f"icmp ne i32 {left}, 0"), then=again):
        with f.when(f.let(f"trunc i32 {left} to i1")):
            f.store("i32", f.let(f"mul i32 {f.load('i32', result)}, {factor}"), result)
        f.store("i32", f.let(f"mul i32 {factor}, {factor}"), square)
        f.store("i32", f.let(f"lshr i32 {left}, 1"), bits)
    return f.load("i32", result)


def progression(f: Function, bounds: Sequence[str]) -> tuple[str, str, str]:
    """The first number of a range, its step, which is never 0, and its length, all in 64 bits."""
    start, stop, *given = [widened(f, bound) for bound in bounds]
    distance = f.let(f"sub i64 {stop}, {start}")
    step = f.let(f"or i64 {f.let(f'ashr i64 {distance}, 63')}, 1")
    if given:
        # A step of 0 gives the start alone, as a step of the whole distance does.
        whole = f.let(f"select i1 {f.let(f'icmp eq i64 {distance}, 0')}, i64 1, i64 {distance}")
        step = f.let(f"select i1 {f.let(f'icmp eq i64 {given[0]}, 0')}, i64 {whole}, i64 {given[0]}")
    sign = f.let(f"or i64 {f.let(f'ashr i64 {step}, 63')}, 1")
    rounded_away = f.let(f"sub i64 {f.let(f'add i64 {distance}, {step}')}, {sign}")
    return start, step, f.let(f"sdiv i64 {rounded_away}, {step}")
