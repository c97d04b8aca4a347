"""Generates Lisp programs that heat a function or a loop, and then break what a JIT assumed about it."""
