"""Datalog: rewritten, planned, and evaluated semi-naively by an interpreter, in Python or in machine code."""

# Later stages come first: a fault in one may need an earlier stage to show, but seldom the reverse.
SWITCHES = {
    "generic-join": "in machine code, take a variable's values from the atom that offers the fewest",
    "projection": "in machine code, pass over bindings that repeat once unused variables are dropped",
    "grouping": "in machine code, compute an aggregate for all its keys in one pass",
    "bulk-facts": "number the symbols of a large fact file where they lie in its text",
    "native-strings": "run `cat`, `substr`, `contains` and conversions of symbols in machine code",
    "native-eqrel": "derive and read an eqrel in machine code",
    "native-rounds": "run a stratum with subsumption or a size limit in machine code",
    "native-types": "keep unsigned numbers, floats and records in machine code",
    "bitmaps": "in machine code, keep a dense relation as a bitmap of its bounding box",
    "native": "compile a stratum that does much work to machine code",
    "compilation": "compile the rules of a stratum that does some work to Python",
    "union-find": "keep an eqrel as its classes, not as pairs closed by rules",
    "existence-checks": "stop at the first match of an atom whose variables nothing else needs",
    "indexes": "find rows by hashing their bound columns",
    "semi-naive": "join only with the rows that the last round added",
    "join-ordering": "take the most selective atom next, and solve sums for an unbound variable",
    "magic-sets": "derive only the rows that a bound query can ask for",
    "independent-parts": "join a part of a body that shares no variable with the rest only once",
    "unused-relations": "drop relations that no output depends on",
    "inlining": "replace an atom by the bodies of its rules",
    "copy-rules": "read a relation that only copies another from the original",
}
EVENTS = {
    "handover": "a stratum moved to a faster back end in the middle of its work",
    "native-fallback": "a stratum that machine code does not cover stayed in Python",
    "native-callback": "machine code has an operation that it may leave to Python",
}
