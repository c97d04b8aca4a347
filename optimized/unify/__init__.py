"""Unification by union-find over a term graph, whole or incremental, and a solver for each extension."""

SWITCHES = {
    "path-compression": "point the nodes on the way to a class's root straight at it",
    "union-by-rank": "hang the shallower of two classes under the deeper",
    "sharing": "keep one node for equal subterms",
    "deferred-cycle-check": "look for cycles once at the end, not after each equation",
    "cancellation": "cancel the argument that two commutative terms share, in place of trying both orders",
    "early-pruning": "leave out of an AC basis the solutions that would join clashing arguments",
    "forced-first": "modulo a theory, solve the equations that leave no choice before branching",
    "scope-summaries": "bind a pattern without visiting the subterms that are wholly in its scope",
    "patterns-first": "solve all higher-order patterns before searching",
    "gaussian-elimination": "solve linear equations by substitution, not as pairs of inequalities",
    "strict-first": "rule out hidden equations in one test, with every inequality strict",
}
