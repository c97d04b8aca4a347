"""SymPy recurses without end on a = b, b = a and b = c."""

from sympy import Tuple, symbols
from sympy.unify import unify

a, b, c = symbols("a b c")

print("expected: a unifier")
try:
    next(unify(Tuple(a, b, b), Tuple(b, a, c), {}, variables=(a, b, c)))
    print("actual:   a unifier")
except RecursionError:
    print("actual:   RecursionError")
