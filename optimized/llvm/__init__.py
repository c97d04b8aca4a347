"""The LLVM plumbing that the Lisp JIT and the native Datalog back end share.

Importing `machine_code` loads LLVM, which takes a tenth of a second, so do it when there is work to compile.
"""
