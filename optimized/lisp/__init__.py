"""VDLisp on NaN-boxed words: an interpreter, and in `native` a compiler to machine code."""

# The parts of the JIT come before the whole, which would cure their faults too.
SWITCHES = {
    "collection": "reclaim the pairs and closures that nothing reaches",
    "macro-caching": "expand a macro without effects once for each form that uses it",
    "recursion-inlining": "inline a recursive closure into itself, when optimizing",
    "leaf-inlining": "compile a short closure without effects as a part of its caller",
    "call-guessing": "call directly the functions that a computed head has been, after a test",
    "computed-calls": "call any function value from machine code, through a table",
    "native-apply": "run apply in machine code",
    "native-quasiquote": "fill in quasiquotes in machine code",
    "native-closures": "make closures in machine code, with the frames that they capture on the heap",
    "native-builtins": "run type, print and = on pairs without leaving machine code",
    "unboxed-numbers": "test a chain of arithmetic once, and carry numbers round loops untested",
    "native-calls": "call closures from machine code",
    "native-pairs": "make, read and write pairs in machine code",
    "jit": "run hot closures and loops as machine code",
    "hot-loops": "enter machine code in the middle of a loop",
    "inline-operators": "interpret arithmetic, comparisons, car, cdr and cons without an argument list",
}
EVENTS = {
    "native-code": "native code ran",
    "fall-back": "native code fell back to the interpreter",
    "stale-code": "compiled code was dropped, as a binding or a form that it relies on had changed",
    "code-mutation": "the program changed a form that had been analysed",
}

INTERPRETER = "interpreter"
JIT = "jit"
HOT = "hot"
GC = "gc"
