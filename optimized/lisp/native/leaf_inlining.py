"""Compiles a short closure without effects as a part of its caller.

Such a call needs no point of its own: if anything in it fails, the interpreter starts again from the caller's
latest point. So it costs no saved state, and numbers pass in and out without being tested. Whether a closure
is of this sort is found by trying.
"""

from twinrun.optimized.lisp.captures import Kind
from twinrun.optimized.lisp.native import closures, convention, pairs
from twinrun.optimized.lisp.native.builder import NoLeaf
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Home, Locals, Value

_MAX_EXPRESSIONS = 60


def inlined(lowering: Lowering, kind: Kind, head: Value, bound: dict[int, Value]) -> Value | None:
    """None, with nothing written, if it has to be a real call."""
    builder, linker = lowering.builder, lowering.linker
    if kind in linker.not_leaves or not lowering.machine.context.enabled("leaf-inlining"):
        return None
    if kind in builder.inlining:
        raise NoLeaf
    before, lines, expressions = builder.path(), len(builder.lines), lowering.expressions
    frames, outer, depth, most = builder.frames, builder.outer, builder.depth, lowering.most_expressions
    builder.inlining.append(kind)
    lowering.most_expressions = min(most, expressions + _MAX_EXPRESSIONS)
    try:
        convention.prepay(builder, 0, lowering.is_limited)
        builder.outer = Home(pairs.half(lowering, head, second=True), kind.layout) if kind.layout else None
        builder.frames = [Locals(kind.template, dict(bound))]
        if closures.is_due(lowering):
            closures.move(lowering)
        value = lowering.body(kind.template.body)
    except NoLeaf:
        if len(builder.inlining) > 1:
            raise
        del builder.lines[lines:]
        builder.restore(before)
        lowering.expressions = expressions
        linker.not_leaves.add(kind)
        return None
    finally:
        builder.inlining.pop()
        builder.frames, builder.outer, builder.depth, lowering.most_expressions = frames, outer, depth, most
    lowering.uses("leaf-inlining")
    return value
