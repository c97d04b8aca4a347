"""Arithmetic and comparisons in machine code, with no fast-math.

Every value that is not a number is a NaN, and so is the result of any operation on one. One test that the
result is finite finds a wrong type, an overflow and a zero divisor alike, and the interpreter tells which.
"""

from twinrun.optimized.lisp.native.builder import Builder
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import PAIR

INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
PREDICATES = {"<": "olt", ">": "ogt", "<=": "ole", ">=": "oge", "=": "oeq"}
_HALF_THE_LAST_STEP = 2.0**970
"""Anything less, added to the largest double, is rounded away."""


def calculate(builder: Builder, name: str, left: Value, right: Value) -> Value:
    instruction = f"{INSTRUCTIONS[name]} double {left.text}, {right.text}"
    if _stays_finite(name, left, right) or (name in "+*" and _stays_finite(name, right, left)):
        return Value(builder.emit(instruction), is_number=True)
    # The result is finite only if the operands are, a divisor aside, so its test can stand for theirs.
    builder.withdraw_finite_guard([left] if name == "/" else [left, right])
    builder.guard_finite(result := builder.emit(instruction))
    builder.learn_numbers(left, right)
    return Value(result, is_number=True)


def _stays_finite(name: str, left: Value, right: Value) -> bool:
    if not left.is_number or type(right.word) is not float:
        return False
    size = abs(right.word)
    return size <= 1 if name == "*" else size >= 1 if name == "/" else size < _HALF_THE_LAST_STEP


def compare(builder: Builder, name: str, left: Value, right: Value) -> str:
    """Gives an `i1`."""
    if name != "=" and not (left.is_number and right.is_number):
        builder.guard(builder.emit(f"fcmp ord double {left.text}, {right.text}"))
        builder.learn_numbers(left, right)
    as_numbers = builder.emit(f"fcmp {PREDICATES[name]} double {left.text}, {right.text}")
    if name != "=" or left.is_number or right.is_number:
        return as_numbers
    a, b = builder.bits(left), builder.bits(right)
    same = builder.emit(f"icmp eq i64 {a}, {b}")
    an_atom = builder.emit(f"icmp ult i64 {builder.emit(f'and i64 {a}, {b}')}, {PAIR}")
    # Only two different pairs have to be walked.
    builder.guard(builder.emit(f"or i1 {same}, {an_atom}"))
    return builder.emit(f"or i1 {same}, {as_numbers}")
