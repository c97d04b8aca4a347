"""A fact file in one pass of machine code, if every row is in the plainest form.

It takes only rows that the careful reader would read in the same way. At the first doubt it gives up the
whole file, and so every error still comes from the careful reader, with its position.
"""

import ctypes
from array import array
from collections.abc import Sequence
from functools import cache
from typing import Any

from twinrun.languages.datalog.rows import Spans, Value
from twinrun.languages.datalog.values import MAX_NUMBER, MAX_UNSIGNED
from twinrun.optimized.datalog.native.ir import Function, Kernel

_KINDS = ("symbol", "number", "unsigned", "float")
_TYPE_CODES = "IiIf"
_MOST_DIGITS = 15
"""A double holds so many exactly, so that one division rounds a decimal fraction correctly."""
_MAY_BEGIN_SPACE = (0xC2, 0xE1, 0xE2, 0xE3)
_NEWLINE = ord("\n")


def utf8_of(text: str) -> tuple[int, int]:
    """The address and size of bytes that live as long as the text, and end in a 0. ASCII is not copied."""
    size = ctypes.c_ssize_t()
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    return signature(("PyUnicode_AsUTF8AndSize", ctypes.pythonapi))(text, ctypes.byref(size)), size.value


def read_columns(
    text: str, start: int, end: int, delimiter: str, kinds: Sequence[str], batch: int = 1 << 14
) -> list[Sequence[Value]] | None:
    """The columns of the rows from `start` to `end`, after which there may only be newlines. Or None."""
    if not (kinds and set(kinds) <= set(_KINDS) and len(delimiter) == 1 and delimiter in "\t,;| :"):
        return None
    try:
        address, size = utf8_of(text)
    except UnicodeEncodeError:
        return None
    size -= len(text) - end
    codes = [_KINDS.index(kind) for kind in kinds]
    columns: list[array[Any]] = [array(_TYPE_CODES[code]) for code in codes]
    buffers = [array("B", bytes(8 * batch)) for _ in kinds]
    plan = array("q")
    for place, (code, buffer) in enumerate(zip(codes, buffers, strict=True), 1):
        plan.extend((code, _NEWLINE if place == len(kinds) else ord(delimiter), buffer.buffer_info()[0]))
    position = array("q", [len(text[:start].encode())])
    while position[0] < size:
        places = position.buffer_info()[0], plan.buffer_info()[0]
        count = _reading().run(address, size, *places, len(kinds), batch, ord(delimiter))
        if not count:
            return None
        for column, buffer, kind in zip(columns, buffers, kinds, strict=True):
            column.frombytes(memoryview(buffer)[: count * (8 if kind == "symbol" else 4)])
    return [Spans(text, own) if kind == "symbol" else own for own, kind in zip(columns, kinds, strict=True)]


@cache
def _reading() -> Kernel:
    """Gives the number of rows that it has read, or 0 for a doubt."""
    f = Function("read", "ptr %text, i64 %size, ptr %position, ptr %plan, i64 %width, i64 %most, i64 %mark")
    at, rows, is_filled = f.slot("i64", f.load("i64", "%position")), f.slot("i64", 0), f.slot("i1")
    f.enter(again := f.label())
    row = f.load("i64", rows)
    has_more = f.let(f"icmp slt i64 {f.load('i64', at)}, %size")
    with f.when(f.let(f"and i1 {has_more}, {f.let(f'icmp slt i64 {row}, %most')}"), then=again):
        f.store("i1", "false", is_filled)
        with f.each("%width") as (column, _):
            entry, ended = f.row("%plan", 6, column), f.label()
            kind, cells = f.load("i64", entry), f.load("ptr", f.cell(entry, 4))
            with f.when(f.let(f"icmp eq i64 {kind}, {_KINDS.index('symbol')}"), then=ended):
                f.write(f.row(cells, 2, row), _symbol(f, at, is_filled))
            f.write(f.row(cells, 1, row), [_number(f, at, kind)])
            f.store("i1", "true", is_filled)
            f.enter(ended)
            is_last = f.let(f"icmp eq i64 {f.load('i64', at)}, %size")
            closer = f.let(f"select i1 {is_last}, i64 {_NEWLINE}, i64 {_peek(f, at)}")
            f.require(f.let(f"icmp eq i64 {closer}, {f.load('i64', f.cell(entry, 2))}"), "failed")
            f.increase(at)
        f.require(f.load("i1", is_filled), "failed")
        f.increase(rows)
    f.store("i64", f.load("i64", at), "%position")
    f.give(row)
    return Kernel(f, 7)


def _peek(f: Function, at: str) -> str:
    return f.let(f"zext i8 {f.load('i8', f.byte('%text', f.load('i64', at)))} to i64")


def _symbol(f: Function, at: str, is_filled: str) -> list[str]:
    """Its start and size. A row counts as filled only if a cell surely begins with no kind of space."""
    start, first, found = f.load("i64", at), _peek(f, at), f.label()
    one = f.let("insertelement <16 x i8> poison, i8 " + f.let("trunc i64 %mark to i8") + ", i32 0")
    marks = f.let(f"shufflevector <16 x i8> {one}, <16 x i8> poison, <16 x i32> zeroinitializer")
    f.enter(wide := f.label())
    here = f.load("i64", at)
    with f.when(f.let(f"icmp sle i64 {f.let(f'add i64 {here}, 16')}, %size"), then=wide):
        some = f.let(f"load <16 x i8>, ptr {f.byte('%text', here)}, align 1")
        ends = [f.let(f"icmp eq <16 x i8> {some}, {end}") for end in (marks, f"splat (i8 {_NEWLINE})")]
        bits = f.let(f"bitcast <16 x i1> {f.let(f'or <16 x i1> {ends[0]}, {ends[1]}')} to i16")
        with f.when(f.let(f"icmp ne i16 {bits}, 0"), then=found):
            f.increase(at, f.let(f"zext i16 {f.let(f'call i16 @llvm.cttz.i16(i16 {bits}, i1 1)')} to i64"))
        f.increase(at, 16)
    f.enter(narrow := f.label())
    f.require(f.let(f"icmp slt i64 {f.load('i64', at)}, %size"), found)
    for end in ("%mark", _NEWLINE):
        f.require(f.let(f"icmp ne i64 {_peek(f, at)}, {end}"), found)
    f.increase(at)
    f.jump(narrow)
    f.begin(found)
    size = f.let(f"sub i64 {f.load('i64', at)}, {start}")
    shows = f.let(f"icmp ne i64 {size}, 0")
    for test in (f"ugt i64 {first}, 32", *[f"ne i64 {first}, {byte}" for byte in _MAY_BEGIN_SPACE]):
        shows = f.let(f"and i1 {shows}, {f.let(f'icmp {test}')}")
    f.store("i1", f.let(f"or i1 {f.load('i1', is_filled)}, {shows}"), is_filled)
    return [f.let(f"trunc i64 {word} to i32") for word in (start, size)]


def _number(f: Function, at: str, kind: str) -> str:
    is_negative = f.let(f"icmp eq i64 {_peek(f, at)}, {ord('-')}")
    minus = f.let(f"zext i1 {is_negative} to i64")
    f.increase(at, minus)
    whole, cell, done = f.slot("i64", 0), f.slot("i32"), f.label()
    digits = _digits(f, at, whole)
    with f.when(f.let(f"icmp eq i64 {kind}, {_KINDS.index('float')}"), then=done):
        scale = f.slot("double", 1.0)
        with f.when(f.let(f"icmp eq i64 {_peek(f, at)}, {ord('.')}")):
            f.increase(at)
            places = _digits(f, at, whole)
            f.require(f.let(f"icmp sle i64 {f.let(f'add i64 {digits}, {places}')}, {_MOST_DIGITS}"), "failed")
            with f.each(places):
                f.store("double", f.let(f"fmul double {f.load('double', scale)}, 10.0"), scale)
        exact = f.let(f"sitofp i64 {_signed(f, is_negative, f.load('i64', whole))} to double")
        quotient = f.let(f"fdiv double {exact}, {f.load('double', scale)}")
        f.store("float", f.let(f"fptrunc double {quotient} to float"), cell)
    is_signed = f.let(f"icmp eq i64 {kind}, {_KINDS.index('number')}")
    most_unsigned = f.let(f"select i1 {is_negative}, i64 0, i64 {MAX_UNSIGNED}")
    most = f.let(f"select i1 {is_signed}, i64 {f.let(f'add i64 {minus}, {MAX_NUMBER}')}, i64 {most_unsigned}")
    f.require(f.let(f"icmp sle i64 {f.load('i64', whole)}, {most}"), "failed")
    f.store("i32", f.let(f"trunc i64 {_signed(f, is_negative, f.load('i64', whole))} to i32"), cell)
    f.enter(done)
    return f.load("i32", cell)


def _signed(f: Function, is_negative: str, number: str) -> str:
    return f.let(f"select i1 {is_negative}, i64 {f.let(f'sub i64 0, {number}')}, i64 {number}")


def _digits(f: Function, at: str, number: str) -> str:
    """Appends one digit or more to the number, and gives how many."""
    start = f.load("i64", at)
    f.enter(again := f.label())
    digit = f.let(f"sub i64 {_peek(f, at)}, {ord('0')}")
    with f.when(f.let(f"icmp ult i64 {digit}, 10"), then=again):
        tens = f.let(f"mul i64 {f.load('i64', number)}, 10")
        f.store("i64", f.let(f"add i64 {tens}, {digit}"), number)
        f.increase(at)
    count = f.let(f"sub i64 {f.load('i64', at)}, {start}")
    f.require(f.let(f"icmp ult i64 {f.let(f'sub i64 {count}, 1')}, {_MOST_DIGITS}"), "failed")
    return count
