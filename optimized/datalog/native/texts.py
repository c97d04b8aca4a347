"""Operations on the UTF-8 of symbols, in machine code. The order of the bytes is that of the characters."""

from array import array
from functools import cache

from twinrun.optimized.datalog.native.interning import Piece
from twinrun.optimized.datalog.native.ir import Function, pointer

LONGEST_NUMBER = len("-2147483648")
SLACK = 4
"""Digits are written four at a time, so up to three bytes before a number are overwritten."""


def order(f: Function, left: Piece, right: Piece) -> str:
    """A cell that compares with 0 as the left text does with the right."""
    common = f.let(f"call i64 @llvm.smin.i64(i64 {left[1]}, i64 {right[1]})")
    by_bytes = f.let(f"call i32 @memcmp(ptr {left[0]}, ptr {right[0]}, i64 {common})")
    by_size = f.let(f"trunc i64 {f.let(f'sub i64 {left[1]}, {right[1]}')} to i32")
    return f.let(f"select i1 {f.let(f'icmp eq i32 {by_bytes}, 0')}, i32 {by_size}, i32 {by_bytes}")


def contains(f: Function, part: Piece, text: Piece) -> str:
    found = f.let(f"call ptr @memmem(ptr {text[0]}, i64 {text[1]}, ptr {part[0]}, i64 {part[1]})")
    tests = f.let(f"icmp ne ptr {found}, null"), f.let(f"icmp eq i64 {part[1]}, 0")
    return f.let(f"zext i1 {f.let(f'or i1 {tests[0]}, {tests[1]}')} to i32")


def substring(f: Function, text: Piece, start: str, length: str, undefined: str) -> Piece:
    """Read without their signs, a negative start and a negative length both reach past the end."""
    address, size = text
    first = f.let(f"call i64 @llvm.smin.i64(i64 {f.unsigned(start)}, i64 {size})")
    taken = f.let(
        f"call i64 @llvm.smin.i64(i64 {f.unsigned(length)}, i64 {f.let(f'sub i64 {size}, {first}')})"
    )
    with f.when(f.let(f"icmp ne i64 {taken}, 0")):
        for cut in (first, f.let(f"add i64 {first}, {taken}")):
            with f.when(f.let(f"icmp slt i64 {cut}, {size}")):
                # The bytes that continue a character are the lowest, by their sign.
                f.require(f.let(f"icmp sge i8 {f.load('i8', f.byte(address, cut))}, -64"), undefined)
    return f.byte(address, first), taken


def spelled(f: Function, cell: str, signed: bool) -> Piece:
    end = f.byte(f.slot(f"[{SLACK + LONGEST_NUMBER} x i8]"), SLACK + LONGEST_NUMBER)
    write_number(f, cursor := f.slot("ptr", end), cell, signed)
    start = f.load("ptr", cursor)
    bounds = [f.let(f"ptrtoint ptr {address} to i64") for address in (end, start)]
    return start, f.let(f"sub i64 {bounds[0]}, {bounds[1]}")


def plain_number(f: Function, text: Piece, otherwise: str) -> str:
    """The value of one to nine digits. Any other text jumps to `otherwise`."""
    address, size = text
    f.require(f.let(f"icmp ult i64 {f.let(f'sub i64 {size}, 1')}, 9"), otherwise)
    number = f.slot("i32", 0)
    with f.each(size) as (index, _):
        digit = f.let(f"sub i8 {f.load('i8', f.byte(address, index))}, {ord('0')}")
        f.require(f.let(f"icmp ult i8 {digit}, 10"), otherwise)
        tens = f.let(f"mul i32 {f.load('i32', number)}, 10")
        f.store("i32", f.let(f"add i32 {tens}, {f.let(f'zext i8 {digit} to i32')}"), number)
    return f.load("i32", number)


def retreat(f: Function, cursor: str, size: object) -> str:
    f.store("ptr", moved := f.byte(f.load("ptr", cursor), f.let(f"sub i64 0, {size}")), cursor)
    return moved


def write_number(f: Function, cursor: str, cell: str, signed: bool) -> None:
    """Backwards from the cursor, which is the order in which digits come."""
    is_negative = f.let(f"icmp slt i32 {cell}, 0") if signed else "false"
    rest = f.slot("i32", f.let(f"select i1 {is_negative}, i32 {f.let(f'sub i32 0, {cell}')}, i32 {cell}"))
    f.enter(again := f.label())
    number = f.load("i32", rest)
    group = f.row(pointer(_digits().buffer_info()[0]), 1, f.unsigned(f.let(f"urem i32 {number}, 10000")))
    f.do(f"store i32 {f.load('i32', group)}, ptr {retreat(f, cursor, 4)}, align 1")
    with f.when(f.let(f"icmp uge i32 {number}, 10000"), then=again):
        f.store("i32", f.let(f"udiv i32 {number}, 10000"), rest)
    for bound in (10, 100, 1000):
        is_leading_zero = f.let(f"icmp ult i32 {number}, {bound}")
        retreat(f, cursor, f.let(f"sext i1 {is_leading_zero} to i64"))
    with f.when(is_negative):
        f.store("i8", ord("-"), retreat(f, cursor, 1))


@cache
def _digits() -> "array[int]":
    return array("B", b"%04d" * 10_000 % tuple(range(10_000)))
