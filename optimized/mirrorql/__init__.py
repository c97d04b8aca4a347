"""MirrorQL compiled to Datalog, and run on a Datalog engine."""

SWITCHES = {
    "inlining": "expand small `inline` predicates at their calls",
    "constant-folding": "work out constant terms and comparisons, and drop the branches that they decide",
    "constant-divisors": "shorter arithmetic for `/` and `%` by a constant",
    "ascii-length": "use `strlen` for `len()` where all text is ASCII",
    "negation-pushing": "move `not` through comparisons, `or` and `not`",
    "counted-negation": "within a recursion, write a plain `not` as a count of zero",
    "narrow-seeds": "seed a helper relation from one atom instead of the whole rule so far",
    "early-projection": "drop finished variables before the next join",
    "branch-rules": "let each branch of a rule's last `or` derive the head itself",
    "hoisting": "make a relation of an `or` or `not` that binds its own variables",
    "dead-predicates": "compile only what the outputs need",
    "datalog-optimizations": "all the switches of the Datalog engine that runs the result",
}
EVENTS = {"refutation": "a `not` within a recursion was compiled to rules that derive its failure"}
