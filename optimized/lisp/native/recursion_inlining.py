"""Unrolls a function that calls itself, which LLVM will not do.

The copies are the same text under other names, so they spend the same fuel and fall back alike.
"""

import re

from twinrun.optimized.lisp.native.convention import RETURNED, without_results

STACK_TEST = "icmp ugt ptr"
"""Starts the instruction by which a function sees that it has C stack left. A copy shares its frame."""
_MAX_LINES = 700
_MAX_COPIES = 3


def unrolled(text: str, name: str) -> tuple[str, int]:
    """The function with the copies that are to be inlined into it, and how many those are."""
    header, body = text.split("\n", 1)
    call, lines = f"{name}(", body.count("\n")
    calls = body.count(call)
    copies = 0
    while calls and copies < _MAX_COPIES and lines * sum(calls**k for k in range(copies + 2)) <= _MAX_LINES:
        copies += 1
    names = [call, *[f"{name}.{level}(" for level in range(1, copies + 1)]]
    signature = header[header.index(call) + len(call) :].removesuffix("{")
    headers = [
        header,
        *[f"define internal {RETURNED} {copy}{signature}alwaysinline {{" for copy in names[1:]],
    ]
    bodies = [body.replace(call, callee) for callee in [*names[1:], call]]
    bodies[1:] = [
        re.sub(f"{STACK_TEST} .*", "and i1 true, true", without_results(body)) for body in bodies[1:]
    ]
    return "\n".join(f"{header}\n{body}" for header, body in zip(headers, bodies, strict=True)), copies
