"""Switch `constant-folding`: works out at compile time what depends on no variable.

The operators here are Datalog's own, so a folded term has the value that the engine would have computed.
"""

import operator
from collections.abc import Callable

from twinrun.optimized.mirrorql.goals import Const, Op, Term, Test

_INTEGER: dict[str, Callable[[int, int], int]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_SIGN_BIT = 1 << 31


def folded_term(term: Op) -> Term:
    match term.operands:
        case (Const(int(left)), Const(int(right))):
            bits = _INTEGER[term.operator](left, right) & 0xFFFFFFFF
            return Const((bits ^ _SIGN_BIT) - _SIGN_BIT)
        case (Const(str(left)), Const(str(right))):
            return Const(left + right)
    return term


def folded_test(test: Test) -> bool | None:
    """Whether a comparison holds, or None if that is not known yet."""
    match test.left, test.right:
        case Const(int(left)), Const(int(right)):
            below, above = left < right, left > right
        case Const(str(first)), Const(str(second)):
            below, above = first < second, first > second
        case _:
            return None
    return test.operator in (
        ("<", "<=", "!=") if below else (">", ">=", "!=") if above else ("==", "<=", ">=")
    )
