"""The inner loops of the collector, as machine code."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from twinrun.optimized.lisp.heap import CODE_FLAGS, MARK_STACK, MARKS, MAX_CELLS
from twinrun.optimized.lisp.words import MACRO, NIL, PAIR, STEP
from twinrun.optimized.llvm.machine_code import Effort, MachineCode

FOUND = MARK_STACK // 8 + MAX_CELLS
"""Below this word of the heap, `mark` leaves the closures and macros that it came upon."""

# A cell is marked as it is pushed, so the stack and the closures found never outgrow their shared area.
_SOURCE = f"""
define internal void @visit(ptr %heap, i64 %word, ptr %top, ptr %found) alwaysinline {{
  %boxed = icmp uge i64 %word, {MACRO}
  br i1 %boxed, label %cell, label %done
cell:
  %offset = and i64 %word, {(1 << 48) - STEP}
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
  %pair = icmp uge i64 %word, {PAIR}
  br i1 %pair, label %done, label %closure
closure:
  %last = load ptr, ptr %found
  %below = getelementptr i64, ptr %last, i64 -1
  store i64 %word, ptr %below
  store ptr %below, ptr %found
  br label %done
done:
  ret void
}}

define i64 @mark(ptr %heap, ptr %roots, i64 %count) {{
entry:
  %top = alloca ptr
  %found = alloca ptr
  %bottom = getelementptr i8, ptr %heap, i64 {MARK_STACK}
  %ceiling = getelementptr i64, ptr %heap, i64 {FOUND}
  store ptr %bottom, ptr %top
  store ptr %ceiling, ptr %found
  br label %root
root:
  %i = phi i64 [0, %entry], [%j, %root]
  %at = getelementptr i64, ptr %roots, i64 %i
  %word = load i64, ptr %at
  call void @visit(ptr %heap, i64 %word, ptr %top, ptr %found)
  %j = add i64 %i, 1
  %more = icmp ult i64 %j, %count
  br i1 %more, label %root, label %drain
drain:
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
  call void @visit(ptr %heap, i64 %cdr, ptr %top, ptr %found)
  call void @visit(ptr %heap, i64 %car, ptr %top, ptr %found)
  br label %drain
done:
  %last = load ptr, ptr %found
  %high = ptrtoint ptr %ceiling to i64
  %low = ptrtoint ptr %last to i64
  %bytes = sub i64 %high, %low
  %closures = lshr i64 %bytes, 3
  ret i64 %closures
}}

define i64 @sweep(ptr %heap, i64 %cells, ptr %first_free) {{
entry:
  %marks = getelementptr i8, ptr %heap, i64 {MARKS}
  %flags = getelementptr i8, ptr %heap, i64 {CODE_FLAGS}
  br label %cell
cell:
  %above = phi i64 [%cells, %entry], [%index, %next]
  %following = phi i64 [%cells, %entry], [%free, %next]
  %kept = phi i64 [0, %entry], [%live, %next]
  %index = sub i64 %above, 1
  %mark = getelementptr i8, ptr %marks, i64 %index
  %marked = load i8, ptr %mark
  %dead = icmp eq i8 %marked, 0
  br i1 %dead, label %release, label %keep
release:
  %skipped = sub i64 %following, %above
  %gap = shl i64 %skipped, 4
  %car = getelementptr [2 x i64], ptr %heap, i64 %index, i64 0
  %cdr = getelementptr [2 x i64], ptr %heap, i64 %index, i64 1
  %flag = getelementptr i8, ptr %flags, i64 %index
  store i64 %gap, ptr %car
  store i64 {NIL}, ptr %cdr
  store i8 0, ptr %flag
  br label %next
keep:
  store i8 0, ptr %mark
  %another = add i64 %kept, 1
  br label %next
next:
  %free = phi i64 [%index, %release], [%following, %keep]
  %live = phi i64 [%kept, %release], [%another, %keep]
  %last = icmp eq i64 %index, 0
  br i1 %last, label %done, label %cell
done:
  store i64 %free, ptr %first_free
  ret i64 %live
}}
"""


class Marker(NamedTuple):
    mark: Callable[[int, int, int], int]
    """Takes the heap, an array of words and its length, which is not 0. Gives how many closures it found."""
    sweep: Callable[[int, int, int], int]
    """Takes the heap, its cells in use, and where to store the first free one. Gives how many live on."""


@cache
def marker() -> Marker:
    code = MachineCode(_SOURCE, Effort.TIDY)
    pointer, integer = ctypes.c_void_p, ctypes.c_int64
    return Marker(
        code.function("mark", integer, pointer, pointer, integer),
        code.function("sweep", integer, pointer, integer, pointer),
    )
