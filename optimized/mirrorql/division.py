"""Division that rounds down, from Datalog's, which rounds towards zero.

The two differ only where the remainder and the divisor have opposite signs: the quotient is then one less,
and the remainder one divisor more. Nothing here overflows on the way, which `(a % b + b) % b` can.

Switch `constant-divisors`: a divisor that is known needs no test for zero, and its sign is known too.
"""

from twinrun.optimized.mirrorql.goals import Const, Term, op

_LARGEST_SAFE_TO_DOUBLE = 1 << 30


def by_any(operator: str, dividend: Term, divisor: Term) -> Term:
    """`/` or `%`, where the divisor is not zero. Both operands are repeated, so they should be simple."""
    signs = op("*", _sign(op("%", dividend, divisor)), _sign(divisor))
    return _corrected(operator, dividend, divisor, op("min", Const(0), signs))


def by_constant(operator: str, dividend: Term, number: int) -> Term:
    divisor = Const(number)
    remainder = op("%", dividend, divisor)
    if operator == "%" and abs(number) <= _LARGEST_SAFE_TO_DOUBLE:
        return op("%", op("+", remainder, divisor), divisor)
    signed = remainder if number > 0 else op("-", Const(0), remainder)
    return _corrected(operator, dividend, divisor, op("max", Const(-1), op("min", Const(0), signed)))


def _corrected(operator: str, dividend: Term, divisor: Term, correction: Term) -> Term:
    """`correction` is -1 where the signs are opposite, and otherwise 0."""
    if operator == "/":
        return op("+", op("/", dividend, divisor), correction)
    return op("-", op("%", dividend, divisor), op("*", divisor, correction))


def _sign(term: Term) -> Term:
    return op("max", Const(-1), op("min", Const(1), term))
