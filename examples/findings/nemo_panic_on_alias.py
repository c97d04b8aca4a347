"""Nemo panics when a function is applied to a variable that an equation copies from another."""

from nmo_python import NemoEngine, load_string

engine = NemoEngine(load_string("e(1). p(?z) :- e(?x), ?y = ?x, ?z = ?y + 0."))

print("expected: [[1]]")
try:
    engine.reason()
    print("actual:  ", list(engine.result("p")))
except BaseException as panic:
    print("actual:  ", repr(panic))
