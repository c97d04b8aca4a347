"""How compiled functions are entered, paid for and left.

Each takes the state, the heap, the fuel, the depth that is left, its closure and then its arguments. It
returns the fuel, and leaves its value in the state. Optimized code also returns the value in a register,
which the quick code generator would be slow at.
"""

import re
from collections.abc import Sequence

from twinrun.optimized.lisp.native import helpers, runtime
from twinrun.optimized.lisp.native.builder import FALL_BACK, NIL_VALUE, Builder
from twinrun.optimized.lisp.native.points import Step, Value

RETURNED = "{i64, double, i1}"
"""From optimized code: the fuel, the value, and whether it got to its end."""
_COMMON = (
    f"ptr {{}}writable dereferenceable({8 * runtime.TABLE}) align 8 %state, "
    "ptr %cells, i64 %fuel, i64 %depth, i64 %self"
)
"""`%self` is the closure that is called, or the frame that a loop runs in."""
_FOR_PYTHON = " ; for Python"


def definition(builder: Builder, name: str, arguments: Sequence[Value], result: Value | None) -> str:
    """The whole function. Without a result, it always falls back."""
    passed = "".join(f", double {argument.text}" for argument in arguments)
    # Inlining turns `noalias` into a scope for each copy, and LLVM then takes equal loads for different ones.
    is_plain = not (builder.makes_calls or builder.barriers or builder.loops)
    common = _COMMON.format("" if is_plain else "noalias ")
    if result:
        builder.effect(f"store double {result.text}, ptr %state{_FOR_PYTHON}")
        builder.lines.append("br label %return" if builder.optimize else f"ret i64 {builder.fuel}")
    if not builder.optimize:
        return builder.text(f"define i64 {name}({common}{passed}) nounwind")
    builder.exits.append(f"{FALL_BACK}:")
    if not result:
        builder.exits.append(f"ret {RETURNED} {{i64 {runtime.FELL_BACK}, double poison, i1 false}}")
    else:
        # One return of three separate values lets LLVM see, after inlining, that a fall-back never goes on.
        builder.exits += (
            "br label %return",
            "return:",
            f"%left = phi i64 [{builder.fuel}, %{builder.block}], [{runtime.FELL_BACK}, %{FALL_BACK}]",
            f"%value = phi double [{result.text}, %{builder.block}], [poison, %{FALL_BACK}]",
            f"%ended = phi i1 [true, %{builder.block}], [false, %{FALL_BACK}]",
            f"%first = insertvalue {RETURNED} poison, i64 %left, 0",
            f"%second = insertvalue {RETURNED} %first, double %value, 1",
            f"%third = insertvalue {RETURNED} %second, i1 %ended, 2",
            f"ret {RETURNED} %third",
        )
    return builder.text(f"define {RETURNED} {name}({common}{passed}) nounwind")


def without_results(text: str) -> str:
    """For an optimized function that Python never calls."""
    return re.sub(f"(?m)^store .*{_FOR_PYTHON}$", "", text)


def call(builder: Builder, function: str, subject: str, arguments: Sequence[Value]) -> Value:
    """If the callee falls back, so does this function, to go on with its value."""
    builder.settle()
    passed = "".join(f", double {value.text}" for value in arguments)
    operands = f"ptr %state, ptr %cells, i64 {builder.fuel}, i64 {builder.depth}, i64 {subject}{passed}"
    if builder.optimize:
        returned = builder.emit(f"call {RETURNED} {function}({operands}) nounwind")
        builder.fuel, value, ended = [
            builder.emit(f"extractvalue {RETURNED} {returned}, {i}") for i in range(3)
        ]
    else:
        builder.fuel = builder.emit(f"call i64 {function}({operands}) nounwind")
        value = builder.emit("load double, ptr %state")
        ended = builder.emit(f"icmp ne i64 {builder.fuel}, {runtime.FELL_BACK}")
    after = builder.here()
    after.fuel = "0"
    builder.guard(ended, after)
    builder.point, builder.known, builder.makes_calls = None, {}, True
    return Value(value)


def prepay(builder: Builder, cost: int, is_limited: bool) -> None:
    """Pays for going one level down, and for `cost` units that have been spent there, without a new point.

    Near a limit it falls back to the latest one. What was spent cannot have gone deeper than it has paid for.
    """
    builder.fuel = builder.emit(f"sub nsw i64 {builder.fuel}, {cost + 1}")
    may = builder.emit(f"icmp sgt i64 {builder.depth}, {cost}")
    if is_limited:
        may = builder.emit(f"and i1 {may}, {builder.emit(f'icmp sge i64 {builder.fuel}, 0')}")
    builder.guard(may)
    builder.depth = builder.emit(f"sub nsw i64 {builder.depth}, 1")


def pay(builder: Builder, then: Step, is_limited: bool) -> int:
    """Spends a unit of fuel, and falls back with the debt if there was none. Gives the line of the test."""
    builder.settle()
    builder.fuel = builder.emit(f"sub nsw i64 {builder.fuel}, 1")
    has_fuel, test = builder.emit(f"icmp sge i64 {builder.fuel}, 0"), len(builder.lines) - 1
    if not builder.optimize:
        builder.point = builder.here(then)
        builder.guard(has_fuel)
        return test
    # A fall-back at the end of each slice would have every loop under way compiled anew.
    spent = builder.fork(has_fuel, likely=True)
    enough = builder.jump(done := builder.label())
    builder.take(spent)
    refuel = f"{helpers.address('refuel')}(ptr %state, i64 {builder.fuel}, i64 {runtime.SLICE})"
    builder.fuel = builder.emit(f"call preserve_allcc i64 {refuel} {helpers.ASIDE}")
    if is_limited:
        builder.guard(builder.emit(f"icmp sge i64 {builder.fuel}, 0"), builder.here(then))
    else:
        # Only an exception gets here, and it ends the run.
        goes_on = builder.fork(builder.emit(f"icmp slt i64 {builder.fuel}, 0"))
        builder.lines.append(f"br label %{FALL_BACK}")
        builder.take(goes_on)
    builder.join(done, [(enough, NIL_VALUE), (builder.jump(done), NIL_VALUE)])
    builder.point = builder.here(then)
    return test
