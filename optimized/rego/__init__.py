"""Rego, partially evaluated and then compiled to Python closures."""

# Partial evaluation comes last: it runs all the others, and can turn a policy into one that needs them.
SWITCHES = {
    "comprehension-index": "group a comprehension's solutions by the value that it compares, once",
    "rule-index": "try only the definitions whose equality tests the input can pass",
    "rule-cache": "compute each rule and each function call once a decision",
    "early-exit": "stop at the first solution where more cannot change the value",
    "hash-lookup": "find a bound key or member by its hash, without a scan",
    "inlining": "in partial evaluation, replace a call or a reference by the small rule that it names",
    "partial-evaluation": "fold stored data into the rules before the first decision",
}
EVENTS = {"unrolling": "partial evaluation turned a loop over known values into one rule for each"}

SPECIALIZED = "specialized"
"""The tier in which even a policy without stored data is partially evaluated."""
DIRECT = "direct"
"""The tier in which no policy is."""
PLAIN = "plain"
"""The tier in which every switch is off."""
