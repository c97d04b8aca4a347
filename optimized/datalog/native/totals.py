"""The running state of an aggregate, as cells that start at 0.

A sum of floats must not depend on their order. It is kept exactly, as a whole number of the smallest float,
and rounded at the end as `math.fsum` does.
"""

from collections.abc import Callable

from twinrun.optimized.datalog.native import arithmetic
from twinrun.optimized.datalog.native.ir import Function

_EXACT_BITS = 320
_EXACT = f"i{_EXACT_BITS}"
_COUNT, _INFINITIES, _SUM = range(3)
_LOWEST_EXPONENT = -149


def width(op: str) -> int:
    return _SUM + _EXACT_BITS // 32 if op.startswith("float") else 1


def add(f: Function, op: str, state: str, value: str, is_first: str, best: Callable[[str, str], str]) -> None:
    old = f.load("i32", state)
    if op in ("min", "max"):
        f.store("i32", best(f.let(f"select i1 {is_first}, i32 {value}, i32 {old}"), value), state)
    elif op.startswith("float"):
        f.store("i32", f.let(f"add i32 {old}, 1"), state)
        _add_float(f, state, value)
    else:
        f.store("i32", f.let(f"add i32 {old}, {value}"), state)


def result(f: Function, op: str, state: str, is_empty: str) -> list[str]:
    """Its cell, and one that is 0 if there is no result."""
    is_defined = f.let(f"xor i1 {is_empty}, true") if op in ("min", "max", "float mean") else "true"
    if not op.startswith("float"):
        return [f.load("i32", state), f.let(f"zext i1 {is_defined} to i32")]
    total = _float_sum(f, state)
    if op == "float mean":
        count = f.let(f"uitofp i32 {f.read(state, [_COUNT])[0]} to double")
        mean = f.let(f"fdiv double {f.let(f'fpext float {total} to double')}, {count}")
        total = f.let(f"fptrunc double {mean} to float")
    is_defined = f.let(f"and i1 {is_defined}, {f.let(f'fcmp ord float {total}, 0.0')}")
    return [arithmetic.float_cell(f, total), f.let(f"zext i1 {is_defined} to i32")]


def _add_float(f: Function, state: str, cell: str) -> None:
    exponent = f.let(f"and i32 {f.let(f'lshr i32 {cell}, 23')}, 255")
    with f.when(f.let(f"icmp eq i32 {exponent}, 255")):
        infinities = f.cell(state, _INFINITIES)
        f.store(
            "float",
            f.let(f"fadd float {f.load('float', infinities)}, {arithmetic.as_float(f, cell)}"),
            infinities,
        )
    is_normal = f.let(f"zext i1 {f.let(f'icmp ne i32 {exponent}, 0')} to i32")
    digits = f.let(f"or i32 {f.let(f'and i32 {cell}, {(1 << 23) - 1}')}, {f.let(f'shl i32 {is_normal}, 23')}")
    is_negative = f.let(f"icmp slt i32 {cell}, 0")
    signed = f.let(f"select i1 {is_negative}, i32 {f.let(f'sub i32 0, {digits}')}, i32 {digits}")
    shift = f.let(f"zext i32 {f.let(f'sub i32 {exponent}, {is_normal}')} to {_EXACT}")
    exact = f.let(f"shl {_EXACT} {f.let(f'sext i32 {signed} to {_EXACT}')}, {shift}")
    total = f.let(f"add {_EXACT} {_exact_sum(f, state)}, {exact}")
    f.do(f"store {_EXACT} {total}, ptr {f.cell(state, _SUM)}, align 4")


def _exact_sum(f: Function, state: str) -> str:
    return f.let(f"load {_EXACT}, ptr {f.cell(state, _SUM)}, align 4")


def _float_sum(f: Function, state: str) -> str:
    """The top 64 bits round to a double as the whole would, if the lowest says whether any below is set."""
    total, below = _exact_sum(f, state), _EXACT_BITS - 64
    is_negative = f.let(f"icmp slt {_EXACT} {total}, 0")
    size = f.let(f"select i1 {is_negative}, {_EXACT} {f.let(f'sub {_EXACT} 0, {total}')}, {_EXACT} {total}")
    zeros = f.let(f"call {_EXACT} @llvm.ctlz.{_EXACT}({_EXACT} {f.let(f'or {_EXACT} {size}, 1')}, i1 1)")
    raised = f.let(f"shl {_EXACT} {size}, {zeros}")
    top = f.let(f"trunc {_EXACT} {f.let(f'lshr {_EXACT} {raised}, {below}')} to i64")
    has_rest = f.let(f"icmp ne i{below} {f.let(f'trunc {_EXACT} {raised} to i{below}')}, 0")
    sticky = f.let(f"or i64 {top}, {f.let(f'zext i1 {has_rest} to i64')}")
    exponent = f.let(f"sub i64 {1023 + below + _LOWEST_EXPONENT}, {f.let(f'trunc {_EXACT} {zeros} to i64')}")
    scale = f.let(f"bitcast i64 {f.let(f'shl i64 {exponent}, 52')} to double")
    double = f.let(f"fmul double {f.let(f'uitofp i64 {sticky} to double')}, {scale}")
    single = f.let(f"fptrunc double {double} to float")
    finite = f.let(f"select i1 {is_negative}, float {f.let(f'fneg float {single}')}, float {single}")
    infinities = f.load("float", f.cell(state, _INFINITIES))
    return f.let(
        f"select i1 {f.let(f'fcmp oeq float {infinities}, 0.0')}, float {finite}, float {infinities}"
    )
