"""Unification by union-find over a term graph: for whole problems, on a trail, and persistently."""

SWITCHES = {
    "path-compression": "point the nodes on the way to a class's root straight at it",
    "union-by-rank": "hang the shallower of two classes under the deeper",
    "sharing": "keep one node for equal subterms",
    "deferred-cycle-check": "look for cycles once at the end, not after each equation",
}
