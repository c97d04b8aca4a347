"""Nemo panics on a rule that has a function, and a variable twice in a negated atom."""

from nmo_python import NemoEngine, load_string

engine = NemoEngine(load_string("e(1, 2). p(?x + 0) :- e(?x, ?y), ~e(?y, ?y), e(?z, ?y)."))

print("expected: [[1]]")
try:
    engine.reason()
    print("actual:  ", list(engine.result("p")))
except BaseException as panic:
    print("actual:  ", repr(panic))
