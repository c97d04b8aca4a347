"""The inner loops of the collector, as machine code."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from twinrun.optimized.lisp.heap import CODE_FLAGS, MARK_STACK, MARKS, MAX_CELLS
from twinrun.optimized.lisp.words import IN_PYTHON, MACRO, NIL, STEP
from twinrun.optimized.llvm.machine_code import Effort, MachineCode

FOUND = MARK_STACK // 8 + MAX_CELLS
"""Below this word of the heap, `mark` leaves the offsets of the interpreter's closures that it came upon."""

# A cell is marked as it is pushed, so the stack and the closures found never outgrow their shared area.
# Compiled code holds a cell as a word, as the lower half of one, or as an address.
_SOURCE = f"""
define internal void @visit(ptr %heap, i1 %is_cell, i64 %word, ptr %top) alwaysinline {{
  br i1 %is_cell, label %cell, label %done
cell:
  %offset = and i64 %word, {(1 << 32) - STEP}
  %index = lshr i64 %offset, 4
  %marks = getelementptr i8, ptr %heap, i64 {MARKS}
  %mark = getelementptr i8, ptr %marks, i64 %index
  %old = load i8, ptr %mark
  %new = icmp eq i8 %old, 0
  br i1 %new, label %push, label %done
push:
  store i8 1, ptr %mark
  %slot = load ptr, ptr %top
  store i64 %offset, ptr %slot
  %above = getelementptr i64, ptr %slot, i64 1
  store ptr %above, ptr %top
  br label %done
done:
  ret void
}}

define i64 @mark(ptr %heap, ptr %roots, i64 %count, ptr %low, ptr %high, i64 %used) {{
entry:
  %top = alloca ptr
  %bottom = getelementptr i8, ptr %heap, i64 {MARK_STACK}
  %ceiling = getelementptr i64, ptr %heap, i64 {FOUND}
  %base = ptrtoint ptr %heap to i64
  store ptr %bottom, ptr %top
  br label %root
root:
  %i = phi i64 [0, %entry], [%j, %root]
  %at = getelementptr i64, ptr %roots, i64 %i
  %word = load i64, ptr %at
  call void @visit(ptr %heap, i1 true, i64 %word, ptr %top)
  %j = add i64 %i, 1
  %more = icmp ult i64 %j, %count
  br i1 %more, label %root, label %stack
stack:
  %place = phi ptr [%low, %root], [%following, %scan]
  %within = icmp ult ptr %place, %high
  br i1 %within, label %scan, label %drain
scan:
  %whole = load i64, ptr %place, align 4
  %distance = sub i64 %whole, %base
  %is_address = icmp ult i64 %distance, %used
  %narrow = load i32, ptr %place
  %half = zext i32 %narrow to i64
  %nibble = and i64 %half, {STEP - 1}
  %odd = icmp eq i64 %nibble, 1
  %near = icmp ult i64 %half, %used
  %is_word = and i1 %odd, %near
  %either = or i1 %is_address, %is_word
  %suspect = select i1 %is_address, i64 %distance, i64 %half
  call void @visit(ptr %heap, i1 %either, i64 %suspect, ptr %top)
  %following = getelementptr i32, ptr %place, i64 1
  br label %stack
drain:
  %found = phi i64 [0, %stack], [%found, %halves], [%another, %closure]
  %above = load ptr, ptr %top
  %empty = icmp eq ptr %above, %bottom
  br i1 %empty, label %done, label %pop
pop:
  %slot = getelementptr i64, ptr %above, i64 -1
  store ptr %slot, ptr %top
  %offset = load i64, ptr %slot
  %first = getelementptr i8, ptr %heap, i64 %offset
  %second = getelementptr i8, ptr %first, i64 8
  %car = load i64, ptr %first
  %cdr = load i64, ptr %second
  %in_python = icmp eq i64 %cdr, {IN_PYTHON}
  br i1 %in_python, label %closure, label %halves
closure:
  %another = add i64 %found, 1
  %back = sub i64 0, %another
  %report = getelementptr i64, ptr %ceiling, i64 %back
  store i64 %offset, ptr %report
  br label %drain
halves:
  %cdr_is_cell = icmp uge i64 %cdr, {MACRO}
  call void @visit(ptr %heap, i1 %cdr_is_cell, i64 %cdr, ptr %top)
  %car_is_cell = icmp uge i64 %car, {MACRO}
  call void @visit(ptr %heap, i1 %car_is_cell, i64 %car, ptr %top)
  br label %drain
done:
  ret i64 %found
}}

define i64 @spoil(ptr %heap, i64 %cells) {{
entry:
  %marks = getelementptr i8, ptr %heap, i64 {MARKS}
  br label %cell
cell:
  %index = phi i64 [0, %entry], [%following, %next]
  %mark = getelementptr i8, ptr %marks, i64 %index
  %marked = load i8, ptr %mark
  %dead = icmp eq i8 %marked, 0
  br i1 %dead, label %clear, label %next
clear:
  %halves = getelementptr [2 x i64], ptr %heap, i64 %index
  store [2 x i64] [i64 0, i64 {NIL}], ptr %halves
  br label %next
next:
  %following = add i64 %index, 1
  %more = icmp ult i64 %following, %cells
  br i1 %more, label %cell, label %done
done:
  ret i64 0
}}

define i64 @tally(ptr %heap, i64 %cells, ptr %result) {{
entry:
  %marks = getelementptr i8, ptr %heap, i64 {MARKS}
  %flags = getelementptr i8, ptr %heap, i64 {CODE_FLAGS}
  br label %group
group:
  %index = phi i64 [0, %entry], [%next, %group]
  %kept = phi i64 [0, %entry], [%live, %group]
  %clear = phi i64 [0, %entry], [%roomy, %group]
  %mark = getelementptr i8, ptr %marks, i64 %index
  %flag = getelementptr i8, ptr %flags, i64 %index
  %marked = load i64, ptr %mark
  %flagged = load i64, ptr %flag
  %still = and i64 %flagged, %marked
  store i64 %still, ptr %flag
  %ones = call i64 @llvm.ctpop.i64(i64 %marked)
  %live = add i64 %kept, %ones
  %none = icmp eq i64 %marked, 0
  %gain = select i1 %none, i64 8, i64 0
  %roomy = add i64 %clear, %gain
  %next = add i64 %index, 8
  %more = icmp ult i64 %next, %cells
  br i1 %more, label %group, label %done
done:
  store i64 %roomy, ptr %result
  ret i64 %live
}}
"""


class Marker(NamedTuple):
    mark: Callable[[int, int, int, int, int, int], int]
    """Takes the heap, an array of cells and its length, the ends of a stack, and the bytes of heap in use.

    Gives how many closures it found.
    """
    tally: Callable[[int, int, int], int]
    """Takes the heap, its cells in use, and where to store how many of them are free eight in a row.

    Gives how many live on. The others cease to be flagged as code.
    """
    spoil: Callable[[int, int], int]
    """Takes the heap and its cells in use, and writes over the dead ones, so that a use of one shows."""


@cache
def marker() -> Marker:
    code = MachineCode(_SOURCE, Effort.TIDY)
    pointer, integer = ctypes.c_void_p, ctypes.c_int64
    return Marker(
        code.function("mark", integer, pointer, pointer, integer, pointer, pointer, integer),
        code.function("tally", integer, pointer, integer, pointer),
        code.function("spoil", integer, pointer, integer),
    )
