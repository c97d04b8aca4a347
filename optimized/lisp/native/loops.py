"""`while` in machine code."""

from twinrun.optimized.lisp.native import continuations
from twinrun.optimized.lisp.native.builder import NIL_VALUE, UNBOUND_VALUE, Frames, LeftForGood, Path, phi
from twinrun.optimized.lisp.native.lowering import Lowering
from twinrun.optimized.lisp.native.points import Value
from twinrun.optimized.lisp.shapes import While


def nested(lowering: Lowering, shape: While) -> Value:
    """A loop inside compiled code, which the interpreter has to run to its end after a fall-back."""
    builder = lowering.builder
    builder.steps.append(builder.step(continuations.after_passes(shape)))
    try:
        return lower(lowering, shape, NIL_VALUE)
    finally:
        builder.steps.pop()


def lower(lowering: Lowering, shape: While, last: Value) -> Value:
    builder = lowering.builder
    entry = builder.jump(header := builder.label())
    lines, exits = len(builder.lines), len(builder.exits)
    while True:
        builder.start(header)
        builder.slots = {}
        phis = len(builder.lines)
        carried = [
            {name: Value(builder.name(), may_be_unbound=old.may_be_unbound) for name, old in frame.items()}
            for frame in entry.frames
        ]
        result = Value(builder.name())
        fuel = builder.fuel = builder.name()
        builder.frames, builder.point = [dict(frame) for frame in carried], None
        ended, back = _one_pass(lowering, shape, result, header)
        if not (back and _declare_created(entry.frames, back[0].frames)):
            break
        # The pass creates a variable, which the next pass must find.
        del builder.lines[lines:], builder.exits[exits:]
    arrivals = [(entry, last), *([back] if back else [])]
    paths = [path for path, _ in arrivals]
    builder.lines[phis:phis] = [
        f"{fuel} = {phi('i64', paths, [path.fuel for path in paths])}",
        f"{result.text} = {phi('double', paths, [value.text for _, value in arrivals])}",
        *[
            f"{value.text} = {phi('double', paths, [path.frames[level][name].text for path in paths])}"
            for level, frame in enumerate(carried)
            for name, value in frame.items()
        ],
    ]
    if ended is None:
        raise LeftForGood
    builder.take(ended)
    return result


def _one_pass(
    lowering: Lowering, shape: While, last: Value, header: str
) -> tuple[Path | None, tuple[Path, Value] | None]:
    """The way out when the test fails, and the way back to the header, if machine code gets to them."""
    builder, ended = lowering.builder, None
    try:
        holds = lowering.truth(lowering.before(continuations.after_loop_test(shape), [last], shape.test))
        ended = builder.fork(holds if isinstance(holds, str) else str(holds).lower())
        builder.steps.append(builder.step(continuations.after_loop_body))
        try:
            builder.pay(False, builder.step(continuations.run_nodes(shape.body)))
            value = lowering.body(shape.body)
        finally:
            builder.steps.pop()
    except LeftForGood:
        return ended, None
    lowering.module.operations += 1
    return ended, (builder.jump(header), value)


def _declare_created(before: Frames, after: Frames) -> bool:
    created = [(old, name) for old, new in zip(before, after, strict=True) for name in new if name not in old]
    for frame, name in created:
        frame[name] = UNBOUND_VALUE
    return bool(created)
