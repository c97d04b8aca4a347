"""`fn` in machine code, and the frames that it captures.

A frame stays in registers unless a closure is made under it. Then it moves to the heap, before the binding or
the body in which that happens, with a cell for every variable that it may come to have. Both are learnt by
lowering the function, which is repeated until nothing new turns up.
"""

from twinrun.optimized.lisp.captures import Layout
from twinrun.optimized.lisp.code import Template
from twinrun.optimized.lisp.heap import END
from twinrun.optimized.lisp.native import pairs
from twinrun.optimized.lisp.native.builder import NIL_VALUE, UNBOUND_VALUE, constant
from twinrun.optimized.lisp.native.linking import Body, Escape, entry_for
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Home, Locals, Value
from twinrun.optimized.lisp.native.runtime import APPLY
from twinrun.optimized.lisp.words import CLOSURE, NIL, PAIR


def make(lowering: Lowering, template: Template) -> Value:
    builder, module = lowering.builder, lowering.module
    lowering.require("native-closures")
    frame, layout = _captured(lowering, builder.frames)
    if lowering.is_void:
        return builder.from_bits("0")
    if not (kind := lowering.machine.captures.kind(template, layout)):
        raise builder.leave()
    cell = pairs.adjacent(lowering, [(NIL, Value(f"0x{kind.row:016X}"))], frame)
    # A closure that is made is likely to be called, and a module of its own costs more than it does.
    count = len(lowering.machine.analysed(template).names)
    function = entry_for(lowering.machine, kind, min(count, APPLY - 1))
    is_wanted = not module.optimize or template.heat != 0
    if (
        is_wanted
        and type(function) is Body
        and function not in lowering.linker.functions
        and not module.is_full
    ):
        module.function(function)
        module.exported.add(function)
    word = builder.emit(f"sub i64 {builder.bits(cell)}, {PAIR - CLOSURE}")
    return builder.from_bits(word)._replace(kind=kind)


def is_due(lowering: Lowering) -> bool:
    """Whether the innermost frame has to move now."""
    frame = lowering.builder.frames[-1]
    escape = lowering.linker.escapes.get(frame.site)
    return escape is not None and escape.position == frame.position and not frame.home


def move(lowering: Lowering) -> None:
    builder, frame = lowering.builder, lowering.builder.frames[-1]
    parent, outer = _captured(lowering, builder.frames[:-1])
    sure = [name for name, value in frame.variables.items() if not value.may_be_unbound]
    names = tuple(dict.fromkeys([*sure, *frame.variables, *lowering.linker.escapes[frame.site].names]))
    values = [(name, frame.variables.get(name, UNBOUND_VALUE)) for name in names]
    word = pairs.adjacent(lowering, [(NIL, parent), *values], constant(END))
    frame.home = Home(word, lowering.machine.captures.layout(outer, names, len(sure)))
    builder.known.update({(name, word.text): frame.variables[name] for name in sure})
    frame.variables = {name: NIL_VALUE if name in sure else UNBOUND_VALUE for name in frame.variables}


def _captured(lowering: Lowering, frames: list[Locals]) -> tuple[Value, Layout | None]:
    for frame in frames:
        if not frame.home:
            escape = lowering.linker.escapes.setdefault(frame.site, Escape())
            escape.position = (
                frame.position if escape.position is None else min(escape.position, frame.position)
            )
            lowering.is_void = True
    return (frames[-1].home if frames else lowering.builder.outer) or (NIL_VALUE, None)
