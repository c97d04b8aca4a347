"""Nemo ignores a negated atom that has only wildcards, though it honours `~e(?x, _)`."""

from nmo_python import NemoEngine, load_string

engine = NemoEngine(load_string("e(1). u(0). p(?x) :- u(?x), ~e(_)."))
engine.reason()

print("expected: []")
print("actual:  ", list(engine.result("p")))
