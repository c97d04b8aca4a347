"""Operations on numbers of all three kinds, in machine code. One without a value jumps to `undefined`."""

from collections.abc import Sequence

from twinrun.languages.datalog.values import MAX_NUMBER, MAX_UNSIGNED, MIN_NUMBER
from twinrun.optimized.datalog.native.ir import Function

_WRAPPING = {"+": "add", "-": "sub", "*": "mul", "band": "and", "bor": "or", "bxor": "xor"}
_SHIFTS = {"bshl": "shl", "bshr": "ashr", "bshru": "lshr"}
_LOGICAL = {"land": "and", "lor": "or", "lxor": "xor"}
_ON_FLOATS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_SAME_BITS = ("to_number", "as_number", "to_unsigned", "as_unsigned")
_BOUNDS = {"to_number": (MIN_NUMBER - 1, MAX_NUMBER + 1), "to_unsigned": (-1, MAX_UNSIGNED + 1)}


def apply(f: Function, op: str, args: Sequence[str], undefined: str) -> str | None:
    """None for an operation that is left to Python."""
    kind, _, name = op.rpartition(" ")
    if kind == "symbol":
        return None
    if kind == "float":
        return _on_floats(f, name, args, undefined)
    if len(args) == 1:
        return _on_one(f, name, args[0], not kind, undefined)
    return _on_two(f, name, args[0], args[1], not kind, undefined)


def _on_one(f: Function, op: str, a: str, signed: bool, undefined: str) -> str | None:
    match op:
        case "neg":
            return f.let(f"sub i32 0, {a}")
        case "bnot":
            return f.let(f"xor i32 {a}, -1")
        case "lnot":
            return f.let(f"zext i1 {f.let(f'icmp eq i32 {a}, 0')} to i32")
        case "to_float":
            return float_cell(f, f.let(f"sitofp i64 {widened(f, a, signed)} to float"))
        case "as_float":
            return _defined(f, as_float(f, a), undefined)
    return a if op in _SAME_BITS else None


def _on_two(f: Function, op: str, a: str, b: str, signed: bool, undefined: str) -> str | None:
    if op in _WRAPPING:
        return f.let(f"{_WRAPPING[op]} i32 {a}, {b}")
    if op in _SHIFTS:
        return f.let(
            f"{_SHIFTS[op] if signed or op == 'bshl' else 'lshr'} i32 {a}, {f.let(f'and i32 {b}, 31')}"
        )
    if op in _LOGICAL:
        a, b = [f.let(f"icmp ne i32 {cell}, 0") for cell in (a, b)]
        return f.let(f"zext i1 {f.let(f'{_LOGICAL[op]} i1 {a}, {b}')} to i32")
    if op == "^":
        return _power(f, a, b, signed, undefined)
    if op not in ("/", "%"):
        return None
    f.require(f.let(f"icmp ne i32 {b}, 0"), undefined)
    # In 32 bits, the lowest number divided by -1 would trap.
    result = f.let(f"{'sdiv' if op == '/' else 'srem'} i64 {widened(f, a, signed)}, {widened(f, b, signed)}")
    return f.let(f"trunc i64 {result} to i32")


def _on_floats(f: Function, op: str, args: Sequence[str], undefined: str) -> str | None:
    if op in ("to_float", "as_number", "as_unsigned"):
        return args[0]
    a, b = as_float(f, args[0]), as_float(f, args[-1])
    if op == "neg":
        return float_cell(f, f.let(f"fneg float {a}"))
    if op in _ON_FLOATS:
        return _defined(f, f.let(f"{_ON_FLOATS[op]} float {a}, {b}"), undefined)
    if op not in _BOUNDS:
        return None
    double = f.let(f"fpext float {a} to double")
    for test, bound in zip(("ogt", "olt"), _BOUNDS[op], strict=True):
        f.require(f.let(f"fcmp {test} double {double}, {bound}.0"), undefined)
    return f.let(f"trunc i64 {f.let(f'fptosi double {double} to i64')} to i32")


def as_float(f: Function, cell: str) -> str:
    return f.let(f"bitcast i32 {cell} to float")


def float_cell(f: Function, number: str) -> str:
    """Adding zero takes the sign from a zero."""
    return f.let(f"bitcast float {f.let(f'fadd float {number}, 0.0')} to i32")


def _defined(f: Function, number: str, undefined: str) -> str:
    f.require(f.let(f"fcmp ord float {number}, 0.0"), undefined)
    return float_cell(f, number)


def widened(f: Function, cell: str, signed: bool) -> str:
    return f.let(f"sext i32 {cell} to i64") if signed else f.unsigned(cell)


def _power(f: Function, base: str, exponent: str, signed: bool, undefined: str) -> str:
    result, square, bits = f.slot("i32", 1), f.slot("i32", base), f.slot("i32", exponent)
    # A negative exponent has the parity of its bits, which is all that matters to 1 and -1.
    with f.when(f.let(f"icmp slt i32 {exponent}, 0") if signed else "false"):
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


def progression(f: Function, bounds: Sequence[str], signed: bool) -> tuple[str, str, str]:
    """The first number of a range, its step, which is never 0, and its length, all in 64 bits."""
    start, stop, *given = [widened(f, bound, signed) for bound in bounds]
    distance = f.let(f"sub i64 {stop}, {start}")
    step = f.let(f"or i64 {f.let(f'ashr i64 {distance}, 63')}, 1")
    if given:
        # A step of 0 gives the start alone, as a step of the whole distance does.
        whole = f.let(f"select i1 {f.let(f'icmp eq i64 {distance}, 0')}, i64 1, i64 {distance}")
        step = f.let(f"select i1 {f.let(f'icmp eq i64 {given[0]}, 0')}, i64 {whole}, i64 {given[0]}")
    sign = f.let(f"or i64 {f.let(f'ashr i64 {step}, 63')}, 1")
    rounded_away = f.let(f"sub i64 {f.let(f'add i64 {distance}, {step}')}, {sign}")
    return start, step, f.let(f"sdiv i64 {rounded_away}, {step}")
