"""VDLisp on NaN-boxed words: an interpreter, and in `native` a compiler to machine code."""

# The parts of the JIT come before the whole, which would cure their faults too.
SWITCHES = {
    "collection": "reclaim the pairs and closures that nothing reaches",
    "macro-caching": "expand a template macro once for each form that uses it",
    "recursion-inlining": "inline a recursive closure into itself, when optimizing",
    "native-calls": "call closures from machine code",
    "native-pairs": "make, read and write pairs in machine code",
    "jit": "run hot closures and loops as machine code",
    "hot-loops": "enter machine code in the middle of a loop",
    "inline-operators": "interpret arithmetic, comparisons, car, cdr and cons without an argument list",
}
EVENTS = {
    "native-code": "native code ran",
    "fall-back": "native code fell back to the interpreter",
    "stale-code": "compiled code was passed over, as a binding that it relies on had changed",
    "code-mutation": "the program changed a form that had been analysed",
}

INTERPRETER = "interpreter"
JIT = "jit"
HOT = "hot"
GC = "gc"
