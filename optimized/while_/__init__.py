"""While, transformed and then compiled to a Python code object."""

# Later passes come first: a fault in one may need an earlier pass to show, but seldom the reverse.
SWITCHES = {
    "hoisting": "compute what a loop does not change once, before it",
    "constant-propagation": "replace variables of known value, and remove branches that cannot run",
    "skip-removal": "drop commands that do nothing",
    "identities": "simplify 0 + a, a + 0, a - 0, 0 * a, a * 0 and x * 2",
    "constant-folding": "compute operations that have no variables",
}
EVENTS = {"outlining": "code nested too deeply for CPython moved into a function of its own"}
