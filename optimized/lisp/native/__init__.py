"""The JIT: hot closures and loops become machine code, which hands what it cannot do back to the interpreter.

Machine code asks Python to collect, to compile and to print, but never to evaluate. Read `tiering` (when),
`linking` (what is assumed), `forms` (LLVM text), `runtime` (the way in) and `resuming` (the way back).
"""
