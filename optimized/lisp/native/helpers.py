"""Routines that compiled code calls. Each group is compiled once in a process, when it is first needed."""

import ctypes
import re
from collections.abc import Callable
from functools import cache

from twinrun.optimized.lisp.heap import MARKS
from twinrun.optimized.lisp.native import runtime
from twinrun.optimized.lisp.native.runtime import CHUNK, COLUMNS, Request
from twinrun.optimized.lisp.words import BUILTIN, CLOSURE, MACRO, NIL, PAIR, STEP
from twinrun.optimized.llvm.machine_code import Effort, MachineCode

RARELY = '!prof !{!"branch_weights", i32 2000, i32 1}'
"""For a branch that hardly ever takes its second way."""
ASIDE = "cold nounwind willreturn memory(inaccessiblemem: readwrite)"
"""For a rare call that touches no variable and no cell, so that LLVM may keep those in registers."""
_MAX_NESTING = 500


def _places(*names: str) -> str:
    return "\n".join(
        f"%{name} = getelementptr i64, ptr %state, i64 {getattr(runtime, name)}" for name in names
    )


def _python(name: str) -> str:
    return f"inttoptr (i64 {ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value} to ptr)"


_STORES = "\n".join(
    f"%p{i} = getelementptr double, ptr %end, i64 {i + 2}\nstore double %v{i}, ptr %p{i}"
    for i in range(CHUNK)
)

# A caller may pass `save` fewer values: they travel in registers, and the rest is then never read.
_SAVE = f"""
define void @save(ptr %state, i64 %point, i64 %fuel, {", ".join(f"double %v{i}" for i in range(CHUNK))}) {{
  {_places("SAVED_END")}
  %end = load ptr, ptr %SAVED_END
  %number = uitofp i64 %point to double
  store double %number, ptr %end
  %second = getelementptr i64, ptr %end, i64 1
  store i64 %fuel, ptr %second
  {_STORES}
  %after = getelementptr double, ptr %end, i64 {CHUNK + 2}
  store ptr %after, ptr %SAVED_END
  ret void
}}
"""

_BASIC = f"""{_SAVE}
; Optimized code then need not keep on the stack what a fall-back saves after the first call.
{_SAVE.replace("void @save", "preserve_allcc void @save_rarely")}
define ptr @stack_pointer() {{
  %here = call ptr @llvm.stacksave()
  ret ptr %here
}}

; Every register that a caller may have a value in is pushed, for the collector to find.
define i64 @ask(ptr %state, i64 %request, i64 %first, i64 %second) noinline {{
  call void @llvm.eh.unwind.init()
  {_places("STACK_TOP", "HOST", "REQUEST")}
  %here = call ptr @llvm.stacksave()
  store ptr %here, ptr %STACK_TOP
  %one = getelementptr i64, ptr %REQUEST, i64 1
  %two = getelementptr i64, ptr %REQUEST, i64 2
  store i64 %request, ptr %REQUEST
  store i64 %first, ptr %one
  store i64 %second, ptr %two
  store i64 0, ptr %state
  %host = load ptr, ptr %HOST
  %none = call ptr {_python("PyObject_CallNoArgs")}(ptr %host)
  call void {_python("Py_DecRef")}(ptr %none)
  %answer = load i64, ptr %state
  ret i64 %answer
}}

; Gives the fuel with another slice, unless there is none or a signal's handler has raised.
define preserve_allcc i64 @refuel(ptr %state, i64 %fuel, i64 %slice) {{
  {_places("RESERVE")}
  %failed = call i32 {_python("PyErr_CheckSignals")}()
  %goes_on = icmp eq i32 %failed, 0
  %reserve = load i64, ptr %RESERVE
  %wanted = sub i64 %slice, %fuel
  %most = call i64 @llvm.smin.i64(i64 %reserve, i64 %wanted)
  %taken = select i1 %goes_on, i64 %most, i64 0
  %rest = sub i64 %reserve, %taken
  store i64 %rest, ptr %RESERVE
  %more = add i64 %fuel, %taken
  ret i64 %more
}}

declare ptr @memchr(ptr, i32, i64)

; Allocates from the next run that is long enough, as `Heap.next_run` would. Gives 0 if memory is full.
define preserve_allcc i64 @refill(ptr %state, ptr %cells, i64 %bytes) {{
entry:
  {_places("FREE", "LIMIT", "END")}
  %marks = getelementptr i8, ptr %cells, i64 {MARKS + 1}
  %count = lshr i64 %bytes, 4
  %free = load i64, ptr %FREE
  %offset = sub i64 %free, {PAIR}
  %index = lshr i64 %offset, 4
  %end = load i64, ptr %END
  br label %seek
seek:
  %start = phi i64 [%index, %entry], [%next, %skip], [%stop, %measure]
  %within = icmp ult i64 %start, %end
  br i1 %within, label %look, label %collect
look:
  %mark = getelementptr i8, ptr %marks, i64 %start
  %marked = load i8, ptr %mark
  %is_free = icmp eq i8 %marked, 0
  br i1 %is_free, label %measure, label %skip
skip:
  %next = add i64 %start, 1
  br label %seek
measure:
  %most = sub i64 %end, %start
  %found = call ptr @memchr(ptr %mark, i32 1, i64 %most)
  %high = ptrtoint ptr %found to i64
  %low = ptrtoint ptr %mark to i64
  %distance = sub i64 %high, %low
  %length = call i64 @llvm.umin.i64(i64 %distance, i64 %most)
  %stop = add i64 %start, %length
  %fits = icmp uge i64 %length, %count
  br i1 %fits, label %run, label %seek
run:
  %from = shl i64 %start, 4
  %to = shl i64 %stop, 4
  %first = add i64 %from, {PAIR}
  %limit = add i64 %to, {PAIR}
  store i64 %limit, ptr %LIMIT
  br label %take
collect:
  %answer = call i64 @ask(ptr %state, i64 {Request.COLLECT}, i64 %count, i64 0)
  %renewed = load i64, ptr %FREE
  %has_room = icmp ne i64 %answer, 0
  br i1 %has_room, label %take, label %full
take:
  %word = phi i64 [%first, %run], [%renewed, %collect]
  %after = add i64 %word, %bytes
  store i64 %after, ptr %FREE
  ret i64 %word
full:
  ret i64 0
}}
"""

# Optimized code has its own copy of these.
_INLINED = {
    "allocate": f"""
define i64 @allocate(ptr %state, ptr %cells, i64 %bytes) {{
  {_places("FREE", "LIMIT")}
  %word = load i64, ptr %FREE, !range !{{i64 {PAIR}, i64 {PAIR + (1 << 32)}}}
  %limit = load i64, ptr %LIMIT
  %after = add i64 %word, %bytes
  %fits = icmp ule i64 %after, %limit
  br i1 %fits, label %take, label %refill, {RARELY}
take:
  store i64 %after, ptr %FREE
  ret i64 %word
refill:
  %other = call preserve_allcc i64 <refill>(ptr %state, ptr %cells, i64 %bytes) cold nounwind
  ret i64 %other
}}""",
    "entry": f"""
define ptr @entry(ptr %state, ptr %cells, i64 %word, i64 %column) {{
start:
  %tag = lshr i64 %word, 48
  %is_closure = icmp eq i64 %tag, {CLOSURE >> 48}
  br i1 %is_closure, label %closure, label %other, {RARELY}
closure:
  %offset = and i64 %word, {(1 << 32) - 1}
  %cell = getelementptr i8, ptr %cells, i64 %offset
  %kind = load i64, ptr %cell
  br label %look
other:
  %distance = sub i64 %word, {BUILTIN - STEP}
  %index = lshr i64 %distance, 4
  %beyond = sub i64 %word, {BUILTIN}
  %is_builtin = icmp ult i64 %beyond, {MACRO - BUILTIN}
  %builtin = select i1 %is_builtin, i64 %index, i64 0
  br label %look
look:
  %row = phi i64 [%kind, %closure], [%builtin, %other]
  {_places("TABLE")}
  %place = getelementptr [{COLUMNS} x ptr], ptr %TABLE, i64 %row, i64 %column
  %known = load ptr, ptr %place
  %is_known = icmp ne ptr %known, null
  br i1 %is_known, label %done, label %link, {RARELY}
done:
  ret ptr %known
link:
  %address = call i64 <ask>(ptr %state, i64 {Request.LINK}, i64 %word, i64 %column) cold nounwind
  %linked = inttoptr i64 %address to ptr
  ret ptr %linked
}}""",
}

_WALKS = f"""
; Gives what is left of the budget if they are equal, -1 if they are not, and -2 if the interpreter must
; look. A walk that ends within its budget has met no cycle.
define i64 @equal(ptr %cells, i64 %one, i64 %other, i64 %budget, i64 %nesting) {{
entry:
  br label %next
next:
  %a = phi i64 [%one, %entry], [%a.cdr, %cdrs]
  %b = phi i64 [%other, %entry], [%b.cdr, %cdrs]
  %left = phi i64 [%budget, %entry], [%rest, %cdrs]
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %same_bits = icmp eq i64 %a, %b
  %same_number = fcmp oeq double %x, %y
  %same = or i1 %same_bits, %same_number
  br i1 %same, label %yes, label %differ
differ:
  %both = and i64 %a, %b
  %pairs = icmp uge i64 %both, {PAIR}
  br i1 %pairs, label %enter, label %no
enter:
  %fewer = sub i64 %left, 1
  %deeper = add i64 %nesting, 1
  %has_budget = icmp sge i64 %fewer, 0
  %has_stack = icmp ult i64 %deeper, {_MAX_NESTING}
  %may = and i1 %has_budget, %has_stack
  br i1 %may, label %cars, label %unknown
cars:
  %a.offset = sub i64 %a, {PAIR - 1}
  %b.offset = sub i64 %b, {PAIR - 1}
  %a.cell = getelementptr i8, ptr %cells, i64 %a.offset
  %b.cell = getelementptr i8, ptr %cells, i64 %b.offset
  %a.car = load i64, ptr %a.cell
  %b.car = load i64, ptr %b.cell
  %rest = call i64 @equal(ptr %cells, i64 %a.car, i64 %b.car, i64 %fewer, i64 %deeper)
  %so_far = icmp sge i64 %rest, 0
  br i1 %so_far, label %cdrs, label %over
cdrs:
  %a.second = getelementptr i8, ptr %a.cell, i64 8
  %b.second = getelementptr i8, ptr %b.cell, i64 8
  %a.cdr = load i64, ptr %a.second
  %b.cdr = load i64, ptr %b.second
  br label %next
over:
  ret i64 %rest
yes:
  ret i64 %left
no:
  ret i64 -1
unknown:
  ret i64 -2
}}

; The length of a proper list, and -1 for anything else.
define i64 @length(ptr %cells, i64 %list) {{
entry:
  br label %next
next:
  %word = phi i64 [%list, %entry], [%cdr, %pair]
  %count = phi i64 [0, %entry], [%more, %pair]
  %is_pair = icmp uge i64 %word, {PAIR}
  %is_short = icmp ult i64 %count, {MARKS // STEP}
  %goes_on = and i1 %is_pair, %is_short
  br i1 %goes_on, label %pair, label %done
pair:
  %offset = sub i64 %word, {PAIR - 9}
  %second = getelementptr i8, ptr %cells, i64 %offset
  %cdr = load i64, ptr %second
  %more = add i64 %count, 1
  br label %next
done:
  %is_proper = icmp eq i64 %word, {NIL}
  %length = select i1 %is_proper, i64 %count, i64 -1
  ret i64 %length
}}
"""


@cache
def _compiled(source: str) -> MachineCode:
    return MachineCode(_linked(source), Effort.TIDY if source is _WALKS else Effort.QUICK)


def _linked(source: str) -> str:
    return re.sub(r"<(\w+)>", lambda name: address(name[1]), source)


@cache
def address(name: str) -> str:
    """As an LLVM operand."""
    source = next(source for source in (_BASIC, _WALKS, *_INLINED.values()) if f" @{name}(" in source)
    return f"inttoptr (i64 {_compiled(source).address(name)} to ptr)"


def inlined(name: str) -> str | None:
    """A definition for a module to include, if the routine is short enough."""
    if name not in _INLINED:
        return None
    return _linked(_INLINED[name]).replace("define", "define internal").replace(") {", ") alwaysinline {", 1)


@cache
def stack_pointer() -> Callable[[], int]:
    return _compiled(_BASIC).function("stack_pointer", ctypes.c_uint64)
