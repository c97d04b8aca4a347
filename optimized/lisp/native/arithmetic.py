"""Arithmetic and comparisons in machine code, with no fast-math.

Every value that is not a number is a NaN, and so is the result of any operation on one. One test that the
result is finite finds a wrong type, an overflow and a zero divisor alike, and the interpreter tells which. An
infinity or a NaN also survives every operation but being the divisor, so the test can wait for the end of a
chain, as long as no effect comes first.
"""

from twinrun.optimized.lisp.native import helpers
from twinrun.optimized.lisp.native.builder import NIL_VALUE
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.words import PAIR, is_pair

INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
PREDICATES = {"<": "olt", ">": "ogt", "<=": "ole", ">=": "oge", "=": "oeq"}
_HALF_THE_LAST_STEP = 2.0**970
"""Anything less, added to the largest double, is rounded away."""
_MAX_UNTESTED = 6


def calculate(lowering: Lowering, name: str, left: Value, right: Value) -> Value:
    builder = lowering.builder
    instruction = f"{INSTRUCTIONS[name]} double {left.text}, {right.text}"
    if _stays_finite(name, left, right) or (name in "+*" and _stays_finite(name, right, left)):
        return Value(builder.emit(instruction), is_number=True)
    result = builder.emit(instruction)
    covered = (left.text,) if name == "/" else (left.text, right.text)
    if builder.untested:
        lowering.uses("unboxed-numbers")
    builder.untested = [*[text for text in builder.untested if text not in covered], result]
    if len(builder.untested) > _MAX_UNTESTED or not lowering.machine.context.enabled("unboxed-numbers"):
        builder.settle()
    builder.learn_numbers(left, right)
    return Value(result, is_number=True)


def _stays_finite(name: str, left: Value, right: Value) -> bool:
    if not left.is_number or type(right.word) is not float:
        return False
    size = abs(right.word)
    return size <= 1 if name == "*" else size >= 1 if name == "/" else size < _HALF_THE_LAST_STEP


def compare(lowering: Lowering, name: str, left: Value, right: Value) -> str:
    """Gives an `i1`."""
    builder = lowering.builder
    if name != "=" and not (left.is_number and right.is_number):
        builder.guard(builder.emit(f"fcmp ord double {left.text}, {right.text}"))
        builder.learn_numbers(left, right)
    if name != "=" or left.is_number or right.is_number:
        return builder.emit(f"fcmp {PREDICATES[name]} double {left.text}, {right.text}")
    a, b = builder.bits(left), builder.bits(right)
    same = builder.emit(f"icmp eq i64 {a}, {b}")
    if any(value.word is not None and not is_pair(value.word) for value in (left, right)):
        return same
    as_atoms = builder.emit(f"or i1 {same}, {builder.emit(f'fcmp oeq double {left.text}, {right.text}')}")
    an_atom = builder.emit(f"icmp ult i64 {builder.emit(f'and i64 {a}, {b}')}, {PAIR}")
    if not lowering.uses("native-builtins"):
        builder.guard(builder.emit(f"or i1 {same}, {an_atom}"))
        return as_atoms
    pairs = builder.fork(an_atom)
    atoms = builder.jump(done := builder.label())
    builder.take(pairs)
    budget = lowering.machine.code.max_walk
    rest = builder.emit(
        f"call i64 {helpers.address('equal')}(ptr %cells, i64 {a}, i64 {b}, i64 {budget}, i64 0)"
        " nounwind willreturn memory(read)"
    )
    builder.guard(builder.emit(f"icmp sge i64 {rest}, -1"))
    as_pairs = builder.emit(f"icmp sge i64 {rest}, 0")
    walked = builder.jump(done)
    builder.join(done, [(atoms, NIL_VALUE), (walked, NIL_VALUE)])
    return builder.emit(f"phi i1 [{as_atoms}, %{atoms.block}], [{as_pairs}, %{walked.block}]")
