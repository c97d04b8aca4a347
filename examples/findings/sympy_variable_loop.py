"""For a = b and b = a, SymPy binds each variable to the other, and applying that only swaps the two sides."""

from sympy import Tuple, symbols
from sympy.unify import unify

a, b = symbols("a b")
left, right = Tuple(a, b), Tuple(b, a)
unifier = next(unify(left, right, {}, variables=(a, b)))

print("expected: equal sides")
print(
    "actual:  ",
    "equal sides" if left.xreplace(unifier) == right.xreplace(unifier) else f"unequal under {unifier}",
)
