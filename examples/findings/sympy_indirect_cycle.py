"""SymPy's occurs check does not follow bindings: a = f(b) and b = a get a unifier, though they have none."""

from sympy import Function, Tuple, symbols
from sympy.unify import unify

a, b = symbols("a b")
f = Function("f")

print("expected:", [])
print("actual:  ", list(unify(Tuple(a, b), Tuple(f(b), a), {}, variables=(a, b))))
